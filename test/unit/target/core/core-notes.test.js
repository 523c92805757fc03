// The layouts are those of <linux/elfcore.h> and <asm-generic/siginfo.h> on x86-64.
const assert = require('node:assert/strict');
const { mapsOf, readCoreNotes } = require('../../../../src/target/core/core-notes');

const [NT_PRSTATUS, NT_PRFPREG, NT_PRPSINFO, NT_AUXV, NT_SIGINFO, NT_FILE] = [1, 2, 3, 6, 0x53494749, 0x46494c45];
const [PT_NOTE, EM_X86_64] = [4, 62];

/** `fields` has, by offset, a text or a number of up to 32 bits. */
function struct(size, fields) {
  const bytes = Buffer.alloc(size);
  for (const [offset, value] of Object.entries(fields)) {
    if (typeof value === 'string') bytes.write(value, Number(offset));
    else bytes.writeInt32LE(value, Number(offset));
  }
  return bytes;
}

function note(type, data) {
  return Buffer.concat([
    struct(20, { 0: 5, 4: data.length, 8: type, 12: 'CORE' }),
    data,
    Buffer.alloc(-data.length & 3),
  ]);
}

const status = (threadId, signal) => note(NT_PRSTATUS, struct(336, { 12: signal, 32: threadId, 112: threadId }));
const signalInfo = (signal, code, address) => note(NT_SIGINFO, struct(128, { 0: signal, 8: code, 16: address }));

/** With `missing`, the file ends so many bytes early. */
function read(notes, missing = 0) {
  const bytes = Buffer.concat(notes);
  return readCoreNotes({
    machine: EM_X86_64,
    size: bytes.length - missing,
    segments: [{ type: PT_NOTE, offset: 0, fileSize: bytes.length }],
    part: (name, offset, size) => ({ file: 'core', name, bytes: bytes.subarray(offset, offset + size) }),
  });
}

describe("a core file's notes", () => {
  it('give each thread the register sets that follow its status', () => {
    const { threads } = read([status(11, 0), status(10, 0), note(NT_PRFPREG, Buffer.alloc(512))]);
    const sizes = [...threads].map(([id, sets]) => [id, [...sets.values()].map(({ length }) => length)]);
    assert.deepEqual(sizes, [
      [11, [27 * 8]],
      [10, [27 * 8, 512]],
    ]);
    assert.equal(threads.get(10).get(NT_PRSTATUS).readUInt32LE(), 10);
  });

  it("name the process, and the first thread's signal", () => {
    const info = note(NT_PRPSINFO, struct(136, { 24: 10, 40: 'app', 56: './app --flag' }));
    const { pid, name, signal } = read([
      status(11, 11),
      info,
      signalInfo(11, 1, 0x18),
      status(10, 6),
      signalInfo(11, 2, 0),
    ]);
    assert.deepEqual([pid, name, signal], [10, 'app', { signal: 11, code: 1, address: 0x18n }]);
  });

  it('list the mapped files, whose offsets are counted in pages', () => {
    const files = struct(69, { 0: 2, 8: 4096, 16: 0x1000, 24: 0x3000, 40: 0x5000, 48: 0x6000, 56: 3, 64: '/a\0b' });
    const { mappings, auxv } = read([note(NT_FILE, files), note(NT_AUXV, Buffer.alloc(16, 7))]);
    assert.deepEqual(mappings, [
      { start: 0x1000n, end: 0x3000n, offset: 0n, path: '/a' },
      { start: 0x5000n, end: 0x6000n, offset: 0x3000n, path: 'b' },
    ]);
    assert.match(mapsOf(mappings), /^1000-3000 .* \/a\n5000-6000 .* b\n$/);
    assert.deepEqual(auxv, Buffer.alloc(16, 7));
  });

  it('are read as far as they are whole', () => {
    assert.deepEqual([...read([status(11, 0), status(10, 0)], 1).threads.keys()], [11]);
    assert.deepEqual([...read([status(11, 0), note(NT_PRSTATUS, Buffer.alloc(120))]).threads.keys()], [11]);
  });
});
