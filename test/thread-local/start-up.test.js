// Storage that every thread has from its start: the executable's, and that of the libraries that it links.
const assert = require('node:assert/strict');
const { basename, join } = require('node:path');
const { compile } = require('../support/fixtures');
const { launch, runTo, stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { LINKERS } = require('../toolchains/linkers');
const { library, numbers, read, threadLocalRows, withChangedGlibc } = require('./support');

const THREADS = 'thread-local/threads.c';
const LINKED = 'thread-local/linked.c';

function dynamic(compiler, flags, libraryFlags = flags) {
  const linked = library('linked.c', 'liblinked.so', { compiler, flags: libraryFlags });
  return compile(THREADS, { compiler, flags: [...flags, linked] });
}

function whole(compiler, flags) {
  return compile([THREADS, LINKED], { compiler, flags });
}

/** musl-gcc knows no -static-pie, so its start-up files are named here. */
function muslStaticPie(compiler) {
  const file = (name) => join('/usr/lib/x86_64-linux-musl', name);
  const flags = ['-fPIE', '-nostdlib', '-Wl,-static,-pie,--no-dynamic-linker', ...['rcrt1.o', 'libc.a'].map(file)];
  return whole(compiler, flags);
}

const BUILDS = [
  ['global-dynamic', 'gcc', (cc) => dynamic(cc, ['-fPIC', '-ftls-model=global-dynamic'])],
  ['local-dynamic', 'gcc', (cc) => dynamic(cc, [], ['-O2', '-ftls-model=local-dynamic'])],
  ['initial-exec', 'gcc', (cc) => dynamic(cc, ['-ftls-model=initial-exec'])],
  ['local-exec', 'gcc', (cc) => whole(cc, ['-ftls-model=local-exec'])],
  ['TLS descriptors', 'gcc', (cc) => dynamic(cc, ['-fPIC', '-mtls-dialect=gnu2'])],
  ['a program that is not PIE', 'gcc', (cc) => dynamic(cc, ['-fno-pie', '-no-pie'], [])],
  ['-static', 'gcc', (cc) => whole(cc, ['-static'])],
  ['-static-pie', 'gcc', (cc) => whole(cc, ['-static-pie'])],
  ['GCC with split DWARF', 'gcc', (cc) => dynamic(cc, ['-gsplit-dwarf'])],
  ['GCC with split DWARF 4', 'gcc', (cc) => dynamic(cc, ['-gsplit-dwarf', '-gdwarf-4'])],
  ['GCC with LTO', 'gcc', (cc) => whole(cc, ['-O2', '-flto'])],
  ['Clang and lld', 'clang-22', (cc) => dynamic(cc, ['-fuse-ld=lld'])],
  ['Clang with split DWARF', 'clang-22', (cc) => dynamic(cc, ['-gsplit-dwarf'])],
  ['mold', 'mold', () => dynamic('gcc', ['-fuse-ld=mold'])],
  ['musl', 'musl-gcc', (cc) => dynamic(cc, [])],
  ['musl with TLS descriptors', 'musl-gcc', (cc) => dynamic(cc, ['-fPIC', '-mtls-dialect=gnu2'])],
  ['musl with -static', 'musl-gcc', (cc) => whole(cc, ['-static'])],
  ['musl with -static-pie', 'musl-gcc', muslStaticPie],
];

async function ready(program, config, hooks) {
  const session = await launch(program, config, hooks);
  await runTo(session, THREADS, 'ready');
  return session;
}

describe('thread-local storage present from the start', () => {
  for (const [title, tool, build] of BUILDS) {
    it(`gives each thread its own values with ${title}`, async function () {
      needs(this, tool);
      const session = await ready(build(tool));
      const each = (name, part) => session.threads.map((thread) => part(read(session, thread, name)).toNumber());
      assert.deepEqual(numbers(session, 'counter'), [7, 8, 9]);
      assert.deepEqual(numbers(session, 'hidden'), [5, 6, 7]);
      assert.deepEqual(numbers(session, 'linked_counter'), [100, 101, 102]);
      assert.deepEqual(numbers(session, 'linked_ratio'), [0.5, 1.5, 2.5]);
      assert.deepEqual(numbers(session, 'errno'), [30, 31, 32]);
      assert.deepEqual(
        each('aligned', (value) => value.member('second')),
        [2, 3, 4],
      );
      assert.deepEqual(
        each('zeroed', (value) => value.index(2)),
        [0, 1, 2],
      );
      for (const [index, thread] of session.threads.entries()) {
        const seen = read(session, thread, 'seen').index(index);
        for (const name of ['counter', 'aligned', 'zeroed', 'linked_counter', 'errno']) {
          const address = seen.member(name === 'errno' ? 'error' : name).toBigInt();
          assert.equal(read(session, thread, name).address, address, name);
        }
        assert.equal((await session.evaluate('work::calls', { frame: thread.newestFrame })).toNumber(), 1 + index);
      }
      assert.equal(session.lookupSymbol('counter').symbol.addrClass, 'thread-local');
      assert.deepEqual(session.program.warnings, []);
    });
  }

  it("writes one thread's copy, and the program sees it (live process)", async () => {
    const session = await ready(dynamic('gcc', []));
    await session.evaluate('counter = 42');
    assert.deepEqual(numbers(session, 'counter'), [42, 8, 9]);
    assert.equal((await session.resume()).exitCode, 42);
  });

  it('reads for the selected thread when no frame is given', async () => {
    const session = await ready(dynamic('gcc', []));
    const { symbol } = session.lookupSymbol('counter');
    session.threads[2].select();
    assert.equal(String(symbol.value()), '9');
    assert.equal(String(symbol.value(session.threads[1].newestFrame)), '8');
  });

  it("lists the frame's module, and then a group for each other one", async () => {
    const session = await ready(dynamic('gcc', []));
    const rows = threadLocalRows(session.selectedFrame);
    const names = (list) => list.map(({ name }) => name);
    const own = ['letter', 'counter', 'aligned', 'zeroed', 'hidden', 'calls (in work)'];
    assert.deepEqual(names(rows), [...own, 'liblinked.so', 'libc.so.6']);
    assert.deepEqual(names(rows.at(-2).rows()), ['linked_counter', 'linked_ratio', 'linked_zero']);
    const all = rows.flatMap((row) => row.rows?.() ?? row);
    assert.equal(String(all.find(({ name }) => name === 'errno').value), '30');
    for (const { name, expression, value } of all) {
      assert.equal((await session.evaluate(expression)).address, value.address, `${name} as ${expression}`);
    }
  });

  it("reads errno without the C library's debug information", async function () {
    needs(this, 'readelf');
    // With another build id, nothing leads from this copy to a debug file.
    const env = withChangedGlibc((section) => section('.note.gnu.build-id').fill(0, 16));
    const session = await ready(dynamic('gcc', []), { env });
    const libc = session.program.objfiles.find(({ filename }) => basename(filename) === 'libc.so.6');
    assert.equal(libc.debugFilename, undefined);
    assert.deepEqual(numbers(session, 'errno'), [30, 31, 32]);
    assert.equal(await textOf(session, 'errno'), '30');
  });

  it('reads the variables of a library that has no debug information', async () => {
    const session = await ready(dynamic('gcc', [], ['-g0']));
    assert.deepEqual(numbers(session, 'linked_counter'), [100, 101, 102]);
    assert.deepEqual(numbers(session, 'linked_zero'), [0, 1, 2]);
    assert.match(await textOf(session, 'linked_zero'), /^0 .*no debug information/);
    const group = threadLocalRows(session.selectedFrame).find(({ name }) => name === 'liblinked.so');
    assert.deepEqual(
      group
        .rows()
        .map(({ name }) => name)
        .sort(),
      ['linked_counter', 'linked_ratio', 'linked_zero'],
    );
  });

  for (const linker of ['bfd', 'lld', 'mold']) {
    it(`does not take another's value for a variable that ${linker} dropped`, async function () {
      needs(this, LINKERS[linker].tool);
      const flags = [...LINKERS[linker].flags(), '-fdata-sections', '-Wl,--gc-sections'];
      const session = await stoppedAt('thread-local/dropped.c', 'end', { flags });
      assert.equal(await textOf(session, 'kept'), '2');
      assert.equal(session.lookupSymbol('unused').symbol.addrClass, 'optimized-out');
    });
  }

  it('shows its target calls under trace, and runs no code', async () => {
    const lines = [];
    const session = await ready(dynamic('gcc', []), { trace: true }, { onTrace: (line) => lines.push(line) });
    lines.length = 0;
    const { address } = await session.evaluate('linked_counter');
    const call = lines.find((line) => line.startsWith('target.readThreadLocal('));
    assert.match(
      call,
      new RegExp(`\\(${session.pid}, ".*liblinked.so", \\d+, 4\\) = .*read-write.*0x${address.toString(16)}`),
    );
    assert.deepEqual(
      lines.filter((line) => /^target\.(run|callFunction|write)/.test(line)),
      [],
    );
  });
});
