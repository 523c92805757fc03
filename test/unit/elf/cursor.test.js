const assert = require('node:assert/strict');
const { Cursor } = require('../../../src/elf/cursor');
const { SparseSection } = require('../../../src/elf/sparse-section');
const { bytes, cursorOver } = require('../builders/bytes');

describe('a cursor', () => {
  // The examples are those of DWARF 5 §7.6.
  it('reads unsigned LEB128', () => {
    // prettier-ignore
    const examples = [
      [2, [2]], [127, [127]], [128, [0x80, 1]], [129, [0x81, 1]], [12857, [57 + 0x80, 100]],
    ];
    for (const [value, encoded] of examples) {
      assert.equal(cursorOver(encoded).uleb(), value);
      assert.equal(cursorOver(encoded).bigUleb(), BigInt(value));
    }
  });

  it('reads signed LEB128', () => {
    // prettier-ignore
    const examples = [
      [2, [2]], [-2, [0x7e]], [127, [0xff, 0]], [-127, [0x81, 0x7f]],
      [128, [0x80, 1]], [-128, [0x80, 0x7f]], [129, [0x81, 1]], [-129, [0xff, 0x7e]],
    ];
    for (const [value, encoded] of examples) {
      assert.equal(cursorOver(encoded).sleb(), value);
      assert.equal(cursorOver(encoded).bigSleb(), BigInt(value));
    }
  });

  it('reads LEB128 of 64 bits exactly', () => {
    assert.equal(cursorOver(Buffer.alloc(9, 0xff), 1).bigUleb(), 2n ** 64n - 1n);
    assert.equal(cursorOver(Buffer.alloc(9, 0x80), 0x7f).bigSleb(), -(2n ** 63n));
    assert.equal(cursorOver(0xfe, Buffer.alloc(8, 0xff), 0x7f).sleb(), -2);
  });

  it('reads integers of each size and sign as Node does', () => {
    const data = bytes(0x81, 0x92, 0xa3, 0xb4, 0xff, 0xff, 0xff, 0xff);
    for (const size of [1, 2, 4]) {
      assert.equal(cursorOver(data)[`u${size * 8}`](), data.readUIntLE(0, size));
      assert.equal(cursorOver(data)[`s${size * 8}`](), data.readIntLE(0, size));
    }
    assert.equal(cursorOver(data).unsigned(3), 0xa39281);
    assert.equal(cursorOver(data).s64(), Number(data.readBigInt64LE()));
    assert.equal(cursorOver(data).big64(), 0xffffffffb4a39281n);
  });

  it('reads UTF-8 strings, and moves past their ends', () => {
    const cursor = cursorOver('größe', '', 7);
    assert.deepEqual([cursor.string(), cursor.string(), cursor.u8(), cursor.done], ['größe', '', 7, true]);
  });

  it('names the file, the section and the offset where the data ends', () => {
    const cursor = cursorOver(Buffer.alloc(0x13));
    cursor.skip(0x10);
    assert.throws(() => cursor.u32(), {
      name: 'FormatError',
      message: 'sample is damaged or unsupported in .sample at offset 0x10: the data ends too early.',
    });
  });

  it('keeps a slice within its own bytes', () => {
    assert.throws(() => cursorOver(1, 2, 3, 4).slice(2).u32(), /ends too early/);
    assert.throws(() => cursorOver('text').slice(4).string(), /a string has no end/);
    assert.throws(() => cursorOver(0x80, 1).slice(1).uleb(), /ends too early/);
  });

  it('refuses a length that is negative or no number', () => {
    for (const count of [-1, NaN, Infinity]) assert.throws(() => cursorOver(1, 2).take(count), /ends too early/);
  });

  it('loads the whole of a long string from a sparse section, and not the rest', () => {
    const text = 'x'.repeat(5000);
    const contents = bytes(text, Buffer.alloc(1 << 20, 1));
    let loaded = 0;
    const fill = (room, start) => (loaded += contents.copy(room, 0, start));
    const sparse = new SparseSection('sample', '.debug_str', contents.length, fill);
    assert.equal(new Cursor(sparse).loadString().string(), text);
    assert.ok(loaded < contents.length / 8);
  });
});
