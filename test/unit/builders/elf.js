// Builds a 64-bit little-endian ELF file in memory, laid out as the System V gABI says.
const { fromBuffer } = require('../../../src/elf/byte-source');
const { ElfFile } = require('../../../src/elf/elf-file');
const { bytes, u16, u32, u64 } = require('./bytes');

const [HEADER_SIZE, SEGMENT_SIZE, SECTION_SIZE] = [64, 56, 64];
const [ET_DYN, EM_X86_64, SHT_PROGBITS, SHT_STRTAB] = [3, 62, 1, 3];

/** A string table, and the offset of each string in it. */
function stringTable(strings) {
  const data = bytes('', strings);
  return { data, offsetOf: (string) => data.indexOf(`\0${string}\0`) + 1 };
}

/** The sections get the indexes from 1 on. A segment names the section that it holds. */
function elfBytes({ entry = 0, sections = [], segments = [] } = {}) {
  const names = stringTable([...sections.map(({ name }) => name), '.shstrtab']);
  let end = HEADER_SIZE + segments.length * SEGMENT_SIZE;
  const placed = [...sections, { name: '.shstrtab', type: SHT_STRTAB, data: names.data }].map((section) => {
    const data = bytes(section.data ?? []);
    end += data.length;
    return { type: SHT_PROGBITS, flags: 0, address: 0, link: 0, ...section, data, offset: end - data.length };
  });
  const programHeader = ({ type, flags = 0, holds, memorySize }) => {
    const { offset, address, data } = placed.find(({ name }) => name === holds);
    return [u32(type), u32(flags), [offset, address, address, data.length, memorySize ?? data.length, 1].map(u64)];
  };
  const sectionHeader = ({ name, type, flags, address, offset, data, link }) => [
    [names.offsetOf(name), type].map(u32),
    [flags, address, offset, data.length].map(u64),
    [u32(link), u32(0), u64(1), u64(0)],
  ];
  return bytes(
    [Buffer.from('\x7fELF'), 2, 1, 1, Buffer.alloc(9)],
    [u16(ET_DYN), u16(EM_X86_64), u32(1), u64(entry), u64(HEADER_SIZE), u64(end), u32(0)],
    [HEADER_SIZE, SEGMENT_SIZE, segments.length, SECTION_SIZE, placed.length + 1, placed.length].map(u16),
    segments.map(programHeader),
    placed.map(({ data }) => data),
    [Buffer.alloc(SECTION_SIZE), placed.map(sectionHeader)],
  );
}

const openBytes = (contents) => new ElfFile('sample', fromBuffer(contents));
const elfFile = (description) => openBytes(elfBytes(description));

/** A section of 4 kB that is allocated and executable. */
const textAt = (address) => ({ name: '.text', flags: 0x6, address, data: Buffer.alloc(0x1000) });

module.exports = { elfBytes, elfFile, openBytes, stringTable, textAt };
