// Builds bytes from nested arrays, in which a number is one byte, a string ends in a zero, and a Buffer is itself.
const { Cursor } = require('../../../src/elf/cursor');

function bytes(...parts) {
  const encode = (part) => (typeof part === 'string' ? Buffer.from(`${part}\0`) : Buffer.from([part]));
  return Buffer.concat(parts.flat(Infinity).map((part) => (Buffer.isBuffer(part) ? part : encode(part))));
}

const littleEndian = (size) => (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, size);
const [u16, u32, u64] = [2, 4, 8].map(littleEndian);

function uleb(value) {
  return value < 0x80 ? [value] : [0x80 | (value & 0x7f), ...uleb(value >>> 7)];
}

/** The parts, after their length as `encode` writes it. */
function sized(encode, ...parts) {
  const body = bytes(parts);
  return bytes(encode(body.length), body);
}

const section = (name, ...parts) => ({ file: 'sample', name, bytes: bytes(parts) });
const cursorOver = (...parts) => new Cursor(section('.sample', parts));

module.exports = { bytes, cursorOver, section, sized, u16, u32, u64, uleb };
