const assert = require('node:assert/strict');
const { ElfSymbolTable } = require('../../../src/elf/symbols');
const { u16, u32, u64 } = require('../builders/bytes');
const { elfFile, stringTable, textAt } = require('../builders/elf');

const [SHT_SYMTAB, SHT_STRTAB] = [2, 3];
const [LOCAL, GLOBAL] = [0x00, 0x10];
const [NOTYPE, OBJECT, FUNC, TLS] = [0, 1, 2, 6];
const [UNDEFINED, TEXT, ABSOLUTE] = [0, 1, 0xfff1];

const SYMBOLS = [
  ['local_read', LOCAL | FUNC, TEXT, 0x1000, 0x20],
  ['__read', GLOBAL | FUNC, TEXT, 0x1000, 0x20],
  ['read', GLOBAL | FUNC, TEXT, 0x1000, 0x20],
  ['sizeless', GLOBAL | FUNC, TEXT, 0x1100, 0],
  ['loop', LOCAL | NOTYPE, TEXT, 0x1110, 0],
  ['table', GLOBAL | OBJECT, TEXT, 0x1200, 8],
  ['counter', GLOBAL | TLS, TEXT, 0x1008, 4],
  ['puts', GLOBAL | FUNC, UNDEFINED, 0, 0],
  ['limit', GLOBAL | OBJECT, ABSOLUTE, 0x1010, 4],
];

function table() {
  const names = stringTable(SYMBOLS.map(([name]) => name));
  const entry = ([name, info, index, at, size]) => [u32(names.offsetOf(name)), info, 0, u16(index), u64(at), u64(size)];
  const sections = [
    textAt(0x1000),
    { name: '.strtab', type: SHT_STRTAB, data: names.data },
    { name: '.symtab', type: SHT_SYMTAB, link: 2, data: [Buffer.alloc(24), SYMBOLS.map(entry)] },
  ];
  return ElfSymbolTable.of(elfFile({ sections }), SHT_SYMTAB);
}

const namesOf = (symbols) => symbols.map(({ name }) => name);

describe('an ELF symbol table', () => {
  it('finds a symbol by its whole name', () => {
    const read = { name: 'read', kind: 'function', isGlobal: true, address: 0x1000, size: 0x20 };
    assert.deepEqual(table().named('read'), [read]);
  });

  it('finds symbols by a part of their names, or by being thread-local', () => {
    assert.deepEqual(namesOf(table().containing('_re')), ['local_read', '__read']);
    assert.deepEqual(namesOf(table().threadLocals()), ['counter']);
  });

  it('leaves out what defines nothing in memory', () => {
    assert.deepEqual([...table().named('puts'), ...table().named('limit')], []);
  });

  for (const [what, address, name] of [
    ['the plainest alias of a function', 0x101f, 'read'],
    ['nothing before the first symbol', 0xfff, undefined],
    ["nothing past a function's size", 0x1020, undefined],
    ['a function that states no size', 0x110f, 'sizeless'],
    ['a label within such a function', 0x1111, 'loop'],
    ['an object', 0x1207, 'table'],
  ]) {
    it(`names an address by ${what}, before and after it has sorted itself`, () => {
      const symbols = table();
      for (let lookups = 0; lookups < 30; lookups++) assert.equal(symbols.covering(address)?.name, name);
    });
  }
});
