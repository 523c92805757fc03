const assert = require('node:assert/strict');
const { Tag } = require('../../../src/dwarf/constants');
const { Indexed, NameIndex } = require('../../../src/dwarf/index/name-index');
const { Repeats } = require('../../../src/dwarf/index/repeats');
const { scanUnit } = require('../../../src/dwarf/index/unit-scanner');
const { die, form, unitOf } = require('../builders/dwarf');

const named = (tag, name, ...children) => die(tag, { name: form.string(name) }, ...children);

describe('walking near an entry', () => {
  /** Scopes of many sizes and depths, over enough bytes for dozens of landmarks. */
  const scope = (name, depth) =>
    named(
      'structure_type',
      name,
      ...Array.from({ length: depth }, (_, at) => scope(`${name}_${at}_${'x'.repeat(at * 9)}`, at)),
    );

  it('finds the same parents and children as the whole tree', () => {
    const unit = unitOf(die('compile_unit', {}, scope('a', 9), scope('b', 8)));
    const entries = [...NameIndex.of([unit], [scanUnit(unit)]).all(Indexed.type)];
    assert.equal(entries.length, 2 ** 9 + 2 ** 8);
    const { nearby, tree } = unit;
    for (const { offset } of entries.toReversed()) assert.equal(nearby.parentOf(offset), tree.parentOf(offset));
    for (const { offset } of entries) {
      assert.deepEqual(nearby.childrenOf(offset), tree.childrenOf(offset));
      assert.deepEqual(
        nearby.descendantsOf(offset, [Tag.structure_type]),
        tree.descendantsOf(offset, [Tag.structure_type]),
      );
    }
  });
});

describe('repeated types', () => {
  const [C, CPP] = [0x0c, 0x21];
  function count(language, ...contents) {
    const repeats = new Repeats();
    const units = contents.map((entry) => unitOf(die('compile_unit', { language: form.data1(language) }, entry)));
    return [
      ...NameIndex.of(
        units,
        units.map((unit) => scanUnit(unit, repeats)),
      ).find('T', Indexed.type),
    ].length;
  }
  const type = (line = 1) => die('structure_type', { name: form.string('T'), decl_line: form.data1(line) });

  it('are indexed once in C++', () => {
    assert.equal(count(CPP, named('namespace', 'a', type()), named('namespace', 'a', type())), 1);
  });

  it('are kept apart by their scopes and lines, in anonymous namespaces, and in C', () => {
    assert.equal(count(CPP, named('namespace', 'a', type()), named('namespace', 'b', type()), type()), 3);
    assert.equal(count(CPP, type(1), type(2)), 2);
    assert.equal(count(CPP, die('namespace', {}, type()), die('namespace', {}, type())), 2);
    assert.equal(count(C, type(), type()), 2);
  });
});
