const assert = require('node:assert/strict');
const { deflateSync } = require('node:zlib');
const { bytes, u32, u64 } = require('../builders/bytes');
const { elfBytes, elfFile, openBytes, textAt } = require('../builders/elf');

const [PT_LOAD, PT_INTERP, SHT_NOBITS, SHF_COMPRESSED] = [1, 3, 8, 0x800];
const [E_SHOFF, E_SHNUM, E_SHSTRNDX, SH_SIZE, SH_LINK] = [40, 60, 62, 32, 40];

const PROGRAM = {
  entry: 0x1040,
  sections: [
    { name: '.interp', data: '/lib/ld.so' },
    textAt(0x1000),
    { name: '.data', flags: 0x3, address: 0x4000, data: [1, 2, 3] },
    { name: '.debug_info', type: SHT_NOBITS },
  ],
  segments: [
    { type: PT_INTERP, holds: '.interp' },
    { type: PT_LOAD, flags: 0x5, holds: '.text' },
    { type: PT_LOAD, flags: 0x6, holds: '.data', memorySize: 6 },
  ],
};
const NAMES = ['', '.interp', '.text', '.data', '.debug_info', '.shstrtab'];
const namesIn = (elf) => elf.sections.map(({ name }) => name);

describe('an ELF file', () => {
  it('gives what its headers say', () => {
    const elf = elfFile(PROGRAM);
    assert.deepEqual([elf.entry, elf.interpreter, namesIn(elf)], [0x1040, '/lib/ld.so', NAMES]);
    assert.deepEqual(elf.loadRanges, [
      { start: 0x1000, end: 0x2000 },
      { start: 0x4000, end: 0x4006 },
    ]);
    assert.deepEqual([0, 0x1000, 0x1fff, 0x2000, 0x4000].filter(elf.isCode, elf), [0x1000, 0x1fff]);
  });

  it('has no contents for a section of type NOBITS', () => {
    assert.equal(elfFile(PROGRAM).section('.debug_info'), undefined);
  });

  it('fills the rest of a segment with zeros', () => {
    const elf = elfFile(PROGRAM);
    assert.deepEqual([...elf.image(elf.loadSegmentAt(0x4001), 0x4001, 100)], [2, 3, 0, 0, 0]);
  });

  it('takes the count of sections and the index of their names from section 0, if the header has no room', () => {
    const file = elfBytes(PROGRAM);
    const first = file.readUInt32LE(E_SHOFF);
    file.writeUInt32LE(NAMES.length, first + SH_SIZE);
    file.writeUInt32LE(NAMES.length - 1, first + SH_LINK);
    file.writeUInt16LE(0, E_SHNUM);
    file.writeUInt16LE(0xffff, E_SHSTRNDX);
    assert.deepEqual(namesIn(openBytes(file)), NAMES);
  });

  it('finds its code by the segments once the section headers are stripped', () => {
    const elf = openBytes(elfBytes(PROGRAM).fill(0, E_SHOFF, E_SHOFF + 8));
    assert.deepEqual([0x1000, 0x4000].filter(elf.isCode, elf), [0x1000]);
  });

  for (const [what, contents, message] of [
    ['a script', bytes('#!/bin/sh'), /sample is a script/],
    ['a Windows program', bytes('MZ'), /is a program for Windows/],
    ['an empty file', bytes(), /is not an ELF file/],
    ['a file that is cut short', elfBytes(PROGRAM).subarray(0, -1), /the section headers .* the file ends too early/],
  ]) {
    it(`refuses ${what}`, () => assert.throws(() => openBytes(contents), message));
  }
});

describe('a compressed section', () => {
  const contents = Buffer.from('scope'.repeat(20));
  const read = (name, flags, ...data) => elfFile({ sections: [{ name, flags, data }] }).section('.debug_str').bytes;
  const flagged = (method, size, data) =>
    read('.debug_str', SHF_COMPRESSED, u32(method), u32(0), u64(size), u64(1), data);

  it('is inflated', () => assert.deepEqual(flagged(1, 100, deflateSync(contents)), contents));

  it('is inflated from the older .zdebug form, whose size is big-endian', () => {
    assert.deepEqual(read('.zdebug_str', 0, Buffer.from('ZLIB'), u64(100).reverse(), deflateSync(contents)), contents);
  });

  it('is read from a Zstandard frame', () => {
    // The frame is a single segment of 5 bytes, and its last block repeats one byte (RFC 8878 §3.1.1).
    const frame = [u32(0xfd2fb528), 0x20, 5, [(5 << 3) | 0b011, 0, 0], 0x61];
    assert.equal(flagged(2, 5, frame).toString(), 'aaaaa');
  });

  it('is refused if its header or its data is wrong', () => {
    assert.throws(() => flagged(9, 100, deflateSync(contents)), /compression method 9 is unknown/);
    assert.throws(() => flagged(1, 101, deflateSync(contents)), /the size that it claims/);
    assert.throws(() => flagged(1, 1e9, deflateSync(contents)), /more than its bytes can hold/);
    assert.throws(() => flagged(1, 100, [1, 2, 3]), /cannot be unpacked/);
  });
});
