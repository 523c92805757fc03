const assert = require('node:assert/strict');
const { locationAt, rangesOf } = require('../../../src/dwarf/lists');
const { sized, u16, u32, u64, uleb } = require('../builders/bytes');
const { AT, die, form, unitOf } = require('../builders/dwarf');

/** An entry in a unit whose base address is 0x1000, and whose table of addresses holds 0x5000 and 0x6000. */
function entryWith(attributes, sections) {
  const bases = { low_pc: form.addr(0x1000), addr_base: form.sec_offset(8), rnglists_base: form.sec_offset(12) };
  const addresses = sized(u32, u16(5), 8, 0, u64(0x5000), u64(0x6000));
  const root = die('compile_unit', bases, die('subprogram', attributes));
  return unitOf(root, { '.debug_addr': addresses, ...sections }).root.children()[0];
}

describe('the ranges of an entry', () => {
  const textOf = (entry) => rangesOf(entry).map(({ start, end }) => `${start.toString(16)}-${end.toString(16)}`);
  const listed = (sections) => textOf(entryWith({ ranges: form.sec_offset(0) }, sections));

  it('end at a high_pc that is an address, or else a length', () => {
    for (const high_pc of [form.addr(0x5020), form.data1(0x20)])
      assert.deepEqual(textOf(entryWith({ low_pc: form.addrx(0), high_pc })), ['5000-5020']);
  });

  // The codes are those of DWARF 5 §7.25.
  for (const [kind, entries, expected] of [
    ['offset_pair', [4, 0x10, 0x20], '1010-1020'],
    ['base_addressx', [1, 1, 4, 0x10, 0x20], '6010-6020'],
    ['startx_endx', [2, 0, 1], '5000-6000'],
    ['startx_length', [3, 1, uleb(0x100)], '6000-6100'],
    ['base_address', [5, u64(0x2000), 4, 0x10, 0x20], '2010-2020'],
    ['start_end', [6, u64(0x2000), u64(0x2008)], '2000-2008'],
    ['start_length', [7, u64(0x2000), 8], '2000-2008'],
  ]) {
    it(`follow DW_RLE_${kind}`, () => assert.deepEqual(listed({ '.debug_rnglists': [entries, 0] }), [expected]));
  }

  it('are found through the table of offsets', () => {
    const lists = sized(u32, u16(5), 8, 0, u32(2), u32(8), u32(12), [4, 1, 2, 0], [4, 3, 4, 0]);
    assert.deepEqual(textOf(entryWith({ ranges: form.rnglistx(1) }, { '.debug_rnglists': lists })), ['1003-1004']);
  });

  it('follow the pairs and the base selections of DWARF 4', () => {
    const pairs = [0, 0x10, -1, 0x3000, 0x20, 0x30, 0, 0].map(u64);
    assert.deepEqual(listed({ version: 4, '.debug_ranges': pairs }), ['1000-1010', '3020-3030']);
  });

  it('leave out what is empty, and dropped code whose offsets reach into kept code', () => {
    const entries = [[4, 8, 8], [5, u64(0)], [4, uleb(0x1000), uleb(0x1010)], 0];
    assert.deepEqual(listed({ '.debug_rnglists': entries }), []);
  });

  it('are refused for an unknown kind of entry', () => {
    assert.throws(() => listed({ '.debug_rnglists': [8] }), /list entry kind 8 is unknown/);
  });
});

describe('the location of a variable', () => {
  /** Each expression here is one byte long, and this gives that byte at each pc. */
  const expressionsAt = (pcs, location, sections) =>
    pcs.map((pc) => locationAt(entryWith({ location }, sections), AT.location, pc)?.code.u8());

  it('holds everywhere if it is a single expression', () => {
    assert.deepEqual(expressionsAt([0x1000, undefined], form.exprloc(0x50)), [0x50, 0x50]);
  });

  it('is the entry that covers the pc, and otherwise the default', () => {
    const list = [[5, 1, 0x5f], [4, 0, 0x10, 1, 0x50], [8, u64(0x2000), 4, 1, 0x51], 0];
    const found = expressionsAt([0x1000, 0x100f, 0x1010, 0x2003], form.sec_offset(0), { '.debug_loclists': list });
    assert.deepEqual(found, [0x50, 0x50, 0x5f, 0x51]);
  });

  it('is missing between the entries of a DWARF 4 list', () => {
    const list = [[u64(0), u64(4), u16(1), 0x50], [u64(8), u64(12), u16(1), 0x51], u64(0), u64(0)];
    const found = expressionsAt([0x1003, 0x1004, 0x1008], form.sec_offset(0), { version: 4, '.debug_loc': list });
    assert.deepEqual(found, [0x50, undefined, 0x51]);
  });
});
