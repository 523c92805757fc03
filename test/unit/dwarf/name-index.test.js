const assert = require('node:assert/strict');
const { Indexed, NameIndex } = require('../../../src/dwarf/index/name-index');
const { scanUnit } = require('../../../src/dwarf/index/unit-scanner');
const { u64 } = require('../builders/bytes');
const { die, form, unitOf } = require('../builders/dwarf');

const STATIC = form.exprloc(0x03, u64(0x4000));
const ON_STACK = form.exprloc(0x91, 0x70);
const THREAD_LOCAL = form.exprloc(0x0e, u64(8), 0x9b);
const variable = (name, location) => die('variable', { name: form.string(name), location });

describe('the name index', () => {
  const code = { name: form.strp(0), low_pc: form.addr(0x1000) };
  const root = die(
    'compile_unit',
    {},
    die('subprogram', code, variable('calls', STATIC), variable('local', ON_STACK)),
    die('subprogram', { name: form.string('declared'), declaration: form.flag_present() }),
    variable('total', STATIC),
    variable('errors', THREAD_LOCAL),
    die('base_type', { name: form.string('int') }),
  );
  const unit = unitOf(root, { '.debug_str': 'max<int>' });
  const build = () => NameIndex.of([unit], [scanUnit(unit)]);
  const namesOf = (entries) => [...entries].map(({ name }) => name);

  it('holds definitions by their kinds, and no declaration or local variable', () => {
    const index = build();
    const kinds = [Indexed.function, Indexed.localStatic, Indexed.variable, Indexed.threadLocal, Indexed.type];
    const found = kinds.map((kind) => namesOf(index.all(kind)));
    assert.deepEqual(found, [['max<int>'], ['calls'], ['total'], ['errors'], ['int']]);
  });

  it('finds a template by its bare name, and only among the kinds that are asked for', () => {
    assert.deepEqual(namesOf(build().find('max', Indexed.function)), ['max<int>']);
    assert.deepEqual(namesOf(build().find('max', Indexed.variable)), []);
  });

  it('is read back from its bytes, unless they are for other units', () => {
    const reopen = (units) => NameIndex.fromBytes(units, build().bytes, () => undefined);
    assert.deepEqual(namesOf(reopen([unit]).find('total', Indexed.variable)), ['total']);
    assert.equal(reopen([unit, unit]), undefined);
  });
});
