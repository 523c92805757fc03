const assert = require('node:assert/strict');
const { sized, u16, u32, u64 } = require('../builders/bytes');
const { AT, debugInfo, die, form, TAG, unitBytes, unitOf } = require('../builders/dwarf');

const namesOf = (entries) => entries.map(({ name }) => name);
const named = (tag, name, ...children) => die(tag, { name: form.string(name) }, ...children);

/** The root of a DWARF 5 unit is at offset 12, and takes one byte if it has no attributes. */
const FIRST_CHILD = 13;

describe('the entries of a unit', () => {
  it('nest as the null entries say', () => {
    const block = die('lexical_block', {}, named('variable', 'inner'));
    const main = named('subprogram', 'main', named('formal_parameter', 'argc'), block);
    const { root } = unitOf(die('compile_unit', {}, main, named('variable', 'outer')));
    assert.deepEqual(namesOf(root.children()), ['main', 'outer']);
    assert.deepEqual(namesOf(root.children([TAG.variable])), ['outer']);
    const below = root.descendants(TAG.variable, TAG.formal_parameter);
    assert.deepEqual(namesOf(below), ['argc', 'inner', 'outer']);
    assert.deepEqual([below[1].parent.parent.name, root.parent], ['main', undefined]);
  });

  it('may have abbreviation codes of more than one byte', () => {
    const names = Array.from({ length: 200 }, (_, index) => `v${index}`);
    const { root } = unitOf(die('compile_unit', {}, ...names.map((name) => named('variable', name))));
    assert.deepEqual(namesOf(root.children()), names);
  });

  it('have names that are inline, in .debug_str, or behind an index', () => {
    const variables = [form.string('one'), form.strp(0), form.strx1(1)].map((name) => die('variable', { name }));
    const { root } = unitOf(die('compile_unit', { str_offsets_base: form.sec_offset(8) }, ...variables), {
      '.debug_str': ['two', 'three'],
      '.debug_str_offsets': sized(u32, u16(5), u16(0), u32(0), u32(4)),
    });
    assert.deepEqual(namesOf(root.children()), ['one', 'two', 'three']);
  });

  it('keep every bit of a constant, after attributes of any size', () => {
    const constantOf = (const_value) => {
      const attributes = { name: form.string('x'), location: form.exprloc(1, 2), external: form.flag_present() };
      return unitOf(die('variable', { ...attributes, const_value })).root.constant(AT.const_value);
    };
    const values = [form.data1(0xff), form.sdata(0x7e), form.data8(-1), form.string('text')];
    assert.deepEqual(values.map(constantOf), [255n, -2n, 2n ** 64n - 1n, undefined]);
  });

  it('take a name from their origin, by an offset in the unit or in the section', () => {
    const copies = [form.ref4, form.ref_addr].map((to) => die('subprogram', { abstract_origin: to(FIRST_CHILD) }));
    const { root } = unitOf(die('compile_unit', {}, named('subprogram', 'max'), ...copies));
    assert.deepEqual(namesOf(root.children()), ['max', 'max', 'max']);
  });

  it('are refused where a reference or a section is wrong', () => {
    const nameOf = (attributes) => () =>
      unitOf(die('compile_unit', {}, die('variable', attributes))).root.children()[0].name;
    assert.throws(nameOf({ abstract_origin: form.ref4(FIRST_CHILD) }), /the origins of an entry form a cycle/);
    assert.throws(nameOf({ abstract_origin: form.ref_addr(999) }), /leads outside every unit/);
    assert.throws(nameOf({ name: form.strp(0) }), /refers to its \.debug_str section, which is missing/);
  });
});

describe('an abbreviation', () => {
  const [INDIRECT, IMPLICIT_CONST, DATA2] = [0x16, 0x21, 0x05];
  const rootOf = (abbreviations, ...entries) =>
    debugInfo({ '.debug_abbrev': [abbreviations, 0], '.debug_info': unitBytes(5, entries) }).units()[0].root;

  it('may hold the value itself, which sets it apart from one that is otherwise the same', () => {
    const holding = (code, value) => [code, TAG.variable, 0, AT.const_value, IMPLICIT_CONST, value, 0, 0];
    const root = rootOf([[1, TAG.compile_unit, 1, 0, 0], holding(2, 0x7e), holding(3, 5)], 1, 2, 3, 0);
    const constants = root.children().map((child) => child.constant(AT.const_value));
    assert.deepEqual(constants, [-2n, 5n]);
  });

  it('may leave the form to the entry', () => {
    const shape = [1, TAG.variable, 0, AT.byte_size, INDIRECT, AT.const_value, DATA2, 0, 0];
    const root = rootOf(shape, 1, DATA2, u16(300), u16(7));
    assert.deepEqual([root.number(AT.byte_size), root.number(AT.const_value)], [300, 7]);
  });

  it('must be defined', () => assert.throws(() => rootOf([], 4), /offset 0xc: abbreviation 4 is not defined/));
});

describe('a type unit', () => {
  it('is found by its signature', () => {
    const [REF_SIG8, STRING, signature] = [0x20, 0x08, u64(0xd28081e8dcf5070an)];
    const abbreviations = [1, TAG.variable, 0, AT.type, REF_SIG8, 0, 0, 2, TAG.base_type, 0, AT.name, STRING, 0, 0, 0];
    const typeUnit = sized(u32, u16(5), 2, 8, u32(0), signature, u32(24), 2, 'int');
    const info = debugInfo({ '.debug_abbrev': abbreviations, '.debug_info': [unitBytes(5, 1, signature), typeUnit] });
    assert.equal(info.units()[0].root.reference(AT.type).name, 'int');
  });
});
