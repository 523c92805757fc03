// Storage that a thread gets when it first touches a module.
const assert = require('node:assert/strict');
const { copyFileSync } = require('node:fs');
const { join } = require('node:path');
const { compile, scratchFolder } = require('../support/fixtures');
const { launch, runTo, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { LINKERS } = require('../toolchains/linkers');
const { library, numbers, read } = require('./support');

const LOADER = 'thread-local/loader.c';

function start({ compiler, flags = [], loaderFlags, env } = {}) {
  const first = library('plugin.c', 'first.so', { compiler, flags });
  const second = library('plugin.c', 'second.so', { compiler, flags: [...flags, '-DSTART=70'] });
  return launch(compile(LOADER, { compiler, flags: loaderFlags }), { args: [first, second], env });
}

/** For the main thread, the idle one and the busy one. */
function readOnly(session) {
  return session.threads.map((thread) => read(session, thread, 'plugin_counter').isReadOnly);
}

/** glibc gives a module with TLS descriptors spare static storage, unless it is told that there is none. */
const NO_SPARE_STORAGE = { GLIBC_TUNABLES: 'glibc.rtld.optional_static_tls=0' };

describe('thread-local storage of a dlopened module', () => {
  for (const [title, tool, options] of [
    ['GNU ld', 'gcc', {}],
    ['lld, which leaves pointers to the relocations', LINKERS.lld.tool, { flags: LINKERS.lld.flags() }],
    ['TLS descriptors', 'gcc', { flags: ['-mtls-dialect=gnu2'], env: NO_SPARE_STORAGE }],
    ['split DWARF', 'gcc', { flags: ['-gsplit-dwarf'] }],
  ]) {
    it(`follows each thread through loading, touching and replacing, with ${title}`, async function () {
      needs(this, tool);
      const session = await start(options);
      await runTo(session, LOADER, 'loaded');
      assert.deepEqual(numbers(session, 'plugin_counter'), [40, 40, 40]);
      assert.deepEqual(readOnly(session), [true, true, true]);
      assert.match(await textOf(session, 'plugin_text'), /"fresh"/);
      assert.equal(await textOf(session, '*plugin_pointer'), '9');
      assert.equal((await session.evaluate('plugin_zero.high')).toNumber(), 0);

      await runTo(session, LOADER, 'touched');
      assert.deepEqual(numbers(session, 'plugin_counter'), [41, 40, 42]);
      assert.deepEqual(readOnly(session), [false, true, false]);
      assert.match(await textOf(session, 'plugin_text'), /"used"/);

      await runTo(session, LOADER, 'unloaded');
      assert.equal(session.lookupSymbol('plugin_counter').symbol, undefined);

      // The new module has the old one's id, and two threads still hold the old one's block under it.
      await runTo(session, LOADER, 'replaced');
      assert.deepEqual(numbers(session, 'plugin_counter'), [70, 70, 70]);
      await runTo(session, LOADER, 'end');
      assert.deepEqual(numbers(session, 'plugin_counter'), [71, 70, 70]);
      assert.deepEqual(readOnly(session), [false, true, true]);
    });
  }

  for (const [title, tool, options] of [
    ['initial-exec', 'gcc', { flags: ['-ftls-model=initial-exec'] }],
    ['TLS descriptors in spare static storage', 'gcc', { flags: ['-mtls-dialect=gnu2'] }],
    ['musl', 'musl-gcc', { compiler: 'musl-gcc' }],
  ]) {
    it(`is there for every thread at once with ${title}`, async function () {
      needs(this, tool);
      const session = await start(options);
      await runTo(session, LOADER, 'touched');
      assert.deepEqual(numbers(session, 'plugin_counter'), [41, 40, 42]);
      assert.deepEqual(readOnly(session), [false, false, false]);
      await runTo(session, LOADER, 'end');
      const value = await session.evaluate("'second.so'::plugin_counter");
      assert.equal(value.toNumber(), 71);
    });
  }

  it('is found when a static program loads the module', async () => {
    const session = await start({ flags: ['-ftls-model=initial-exec'], loaderFlags: ['-static'] });
    await runTo(session, LOADER, 'touched');
    assert.deepEqual(numbers(session, 'plugin_counter'), [41, 40, 42]);
  });

  it('is found for a module in a namespace of its own, from dlmopen', async () => {
    const session = await start({ loaderFlags: ['-DNAMESPACE'] });
    await runTo(session, LOADER, 'touched');
    assert.deepEqual(numbers(session, 'plugin_counter'), [41, 40, 42]);
    assert.deepEqual(readOnly(session), [false, true, false]);
  });

  it('marks an initial value, and refuses to change it or to take its address', async () => {
    const session = await start();
    await runTo(session, LOADER, 'loaded');
    assert.match(await textOf(session, 'plugin_counter'), /^40 .*initial value/);
    assert.equal((await session.evaluate('plugin_counter')).address, undefined);
    for (const expression of ['plugin_counter = 1', '&plugin_counter', 'plugin_zero.low = 1', '&plugin_zero.high']) {
      await assert.rejects(session.evaluate(expression), /first\.so is not allocated in this thread yet.*\.$/);
    }
    await runTo(session, LOADER, 'touched');
    assert.equal(await textOf(session, 'plugin_counter'), '41');
  });

  it('reads it with no debug information', async () => {
    const session = await start({ flags: ['-g0', '-s'] });
    await runTo(session, LOADER, 'touched');
    assert.deepEqual(numbers(session, 'plugin_counter'), [41, 40, 42]);
    assert.deepEqual(readOnly(session), [false, true, false]);
  });

  for (const compiler of ['gcc', 'musl-gcc']) {
    it(`tells 80 modules apart, more than the first list of slots holds (${compiler})`, async function () {
      needs(this, compiler);
      const [plugin, folder] = [library('plugin.c', 'first.so', { compiler }), scratchFolder('plugins')];
      const args = Array.from({ length: 80 }, (_, index) => join(folder, `plugin${index + 1}.so`));
      for (const path of args) copyFileSync(plugin, path);
      const session = await launch(compile('thread-local/many.c', { compiler }), { args });
      await runTo(session, 'thread-local/many.c', 'end');
      for (let number = 1; number <= args.length; number++) {
        const value = await session.evaluate(`'plugin${number}.so'::plugin_counter`);
        assert.equal(value.toNumber(), number % 2 ? 40 : 40 + number);
      }
    });
  }
});
