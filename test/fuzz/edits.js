// Random damage, as lists of edits. An edit is `[offset, size, value]`: a little-endian number to write into a file.
const { execFileSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const fc = require('fast-check');
const { sectionsOf } = require('../toolchains/damage');

const EDGES = [0n, 1n, 3n, 0x7fn, 0x80n, 0xffn, 0xffffn, 0x7fffffffn, 0xfffffff0n, 1n << 40n, 1n << 63n, -8n, -1n];
const number = fc.oneof(fc.constantFrom(...EDGES), fc.bigInt(0n, 255n), fc.bigInt(0n, (1n << 64n) - 1n));
const several = (edit, maxLength) => fc.array(edit, { minLength: 1, maxLength, size: 'max' });
const oneOf = (list) => fc.noBias(fc.nat(list.length - 1)).map((index) => list[index]);

/** Edits anywhere in some `{ offset, size }` regions. In a table, `alignment` has them hit whole fields. */
function editsIn(regions, { alignment = 1, most = 8 } = {}) {
  const edit = oneOf(regions.filter(({ size }) => size >= alignment)).chain(({ offset, size }) =>
    fc.tuple(
      fc.noBias(fc.nat(Math.floor(size / alignment) - 1)).map((index) => offset + index * alignment),
      fc.constantFrom(...[1, 1, 1, 2, 4, 8].filter((width) => width >= alignment)),
      number,
    ),
  );
  return several(edit, most);
}

function sectionsLike(path, pattern) {
  return [...sectionsOf(path)].filter(([name]) => pattern.test(name)).map(([, region]) => region);
}

/** The ELF header, the program headers and the section headers. */
function headersOf(path) {
  const bytes = readFileSync(path);
  return [
    { offset: 16, size: 48 },
    { offset: Number(bytes.readBigUInt64LE(32)), size: bytes.readUInt16LE(56) * 56 },
    { offset: Number(bytes.readBigUInt64LE(40)), size: bytes.readUInt16LE(60) * 64 },
  ];
}

function segmentsOf(path) {
  const table = execFileSync('readelf', ['--segments', '--wide', path], { encoding: 'utf8' });
  const rows = [...table.matchAll(/^ +(\w+) +(0x\w+) (0x\w+) 0x\w+ (0x\w+) 0x\w+ (...)/gm)];
  return rows.map(([, type, offset, address, size, flags]) => {
    return { type, flags, offset: Number(offset), address: BigInt(address), size: Number(size) };
  });
}

/**
 * Edits that keep the first unit well-formed and make it senseless: references that lead elsewhere, which soon makes
 * cycles, and absurd numbers. Random bytes seldom get that far.
 */
function attributeEdits(path) {
  const flags = ['--debug-dump=info', '--debug-dump=no-follow-links', '--wide'];
  const dump = execFileSync('readelf', [...flags, path], { encoding: 'latin1', maxBuffer: 1 << 30 });
  const unit = dump.split('Compilation Unit @')[1];
  const start = sectionsOf(path).get('.debug_info').offset;
  const [references, constants, code] = [[], [], []];
  let entries = [];
  for (const [, depth, entry, place, form, rest] of unit.matchAll(
    /^ <(\d+)><(\w+)>|^ +<(\w+)> +DW_AT_\w+ *: \((\w+)\)(.*)/gm,
  )) {
    const offset = start + parseInt(place, 16);
    if (entry) entries = [...entries.slice(0, Number(depth)), BigInt(`0x${entry}`)];
    else if (form === 'ref4') references.push({ offset, around: entries, target: BigInt(/0x\w+/.exec(rest)[0]) });
    else if (/^data[1248]$/.test(form)) constants.push([offset, Number(form.at(-1))]);
    else if (form === 'exprloc') code.push({ offset: offset + 1, size: parseInt(rest) });
  }
  const edit = fc.oneof(
    oneOf(references).chain(({ offset, around }) => oneOf(around.slice(-2)).map((entry) => [offset, 4, entry])),
    fc.tuple(oneOf(references), oneOf(references)).map(([{ offset }, { target }]) => [offset, 4, target]),
    fc.tuple(oneOf(constants), number).map(([field, value]) => [...field, value]),
    editsIn(code, { most: 1 }).map(([[offset, , value]]) => [offset, 1, value]),
  );
  return several(edit, Math.min(400, Math.ceil(references.length / 6)));
}

/** The stack's last pages and the program's own data, where the values are that a session shows. */
function memoryEdits(core) {
  const bytes = readFileSync(core);
  const writable = segmentsOf(core).filter(
    ({ type, flags, size }) => type === 'LOAD' && flags[1] === 'W' && size < 1 << 20,
  );
  const isAddress = (word) => writable.some(({ address, size }) => word >= address && word < address + BigInt(size));
  const used = writable
    .flatMap(({ offset, size }) => Array.from({ length: size / 8 }, (_, index) => offset + index * 8))
    .filter((offset) => bytes.readBigUInt64LE(offset) !== 0n);
  const pointers = used.filter((offset) => isAddress(bytes.readBigUInt64LE(offset)));
  // A pointer that is swapped for a near one ties lists and trees into loops.
  const swapped = fc
    .tuple(fc.noBias(fc.nat(pointers.length - 1)), fc.integer({ min: -8, max: 8 }))
    .map(([index, step]) => [pointers[index], 8, bytes.readBigUInt64LE(pointers.at((index + step) % pointers.length))]);
  return several(fc.oneof(swapped, fc.tuple(oneOf(used), fc.constant(8), number)), 300);
}

function writeEdited(original, edits, copy) {
  const bytes = readFileSync(original);
  const word = Buffer.alloc(8);
  for (const [offset, size, value] of edits) {
    word.writeBigUInt64LE(BigInt.asUintN(64, value));
    word.copy(bytes, offset, 0, size);
  }
  writeFileSync(copy, bytes);
  return copy;
}

module.exports = { attributeEdits, editsIn, headersOf, memoryEdits, number, sectionsLike, segmentsOf, writeEdited };
