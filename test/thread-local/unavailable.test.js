// Each cause of failure has a sentence of its own, which names the file.
const assert = require('node:assert/strict');
const { compile } = require('../support/fixtures');
const { launch, openProgram, runTo, stoppedAt, textOf } = require('../support/sessions');
const { library, withChangedGlibc } = require('./support');

const THREADS = 'thread-local/threads.c';

function sentence(kind, path, cause) {
  return `The thread-local variables of the ${kind} ${path} cannot be read: ${cause}.`;
}

function errorOf(program, name) {
  return program.lookupGlobalSymbol(name).value().error;
}

describe('thread-local storage that is unavailable', () => {
  let linked, executable;
  before(() => {
    linked = library('linked.c', 'liblinked.so');
    executable = compile(THREADS, { flags: [linked] });
  });

  it('has no process in a file that is only opened', async () => {
    const cause = 'there is no process, and only a running thread has a copy';
    assert.equal(errorOf(await openProgram(executable), 'counter'), sentence('executable', executable, cause));
    assert.equal(errorOf(await openProgram(linked), 'linked_counter'), sentence('shared library', linked, cause));
  });

  it('has no process after the exit', async () => {
    const session = await launch(executable);
    await session.resume();
    assert.equal(
      errorOf(session.program, 'counter'),
      sentence('executable', executable, 'there is no process any more'),
    );
  });

  it('has no thread pointer until the program sets one, and then needs no C library', async () => {
    const source = 'thread-local/foreign.c';
    const session = await stoppedAt(source, 'unset', { flags: ['-static', '-nostdlib', '-fno-stack-protector'] });
    const path = session.program.objfiles[0].filename;
    assert.equal(
      errorOf(session.program, 'own'),
      sentence('executable', path, "this thread's thread pointer is not set yet"),
    );
    await runTo(session, source, 'set');
    assert.equal(await textOf(session, 'own'), '12');
  });

  /** Runs the program on a copy of glibc in which each of `names` is misspelt. */
  async function withGlibcLacking(...names) {
    const env = withChangedGlibc((section) => {
      for (const name of names) section('.dynstr').write('X', section('.dynstr').indexOf(`${name}\0`));
    });
    const session = await launch(executable, { env });
    await runTo(session, THREADS, 'ready');
    return session;
  }

  it('cannot be found for a library under an unknown C library', async () => {
    const session = await withGlibcLacking('_thread_db_link_map_l_tls_modid', 'gnu_get_libc_version');
    const cause = 'the program uses an unknown C library, neither glibc nor musl';
    assert.equal(errorOf(session.program, 'linked_counter'), sentence('shared library', linked, cause));
    assert.equal(await textOf(session, 'counter'), '7');
  });

  it('cannot be found under a glibc that does not describe its structures', async () => {
    const session = await withGlibcLacking('_thread_db_link_map_l_tls_offset');
    assert.match(
      errorOf(session.program, 'linked_counter'),
      /liblinked\.so cannot be read: this glibc does not describe/,
    );
  });

  it('cannot be found for a module that the dynamic linker no longer lists', async () => {
    const session = await stoppedAt(THREADS, 'ready', { flags: [linked] });
    const objfile = session.program.objfiles.find(({ filename }) => filename === linked);
    objfile.module.linkMap = undefined;
    const cause = "it is not in the dynamic linker's list of modules";
    assert.equal(errorOf(session.program, 'linked_counter'), sentence('shared library', linked, cause));
  });

  it("cannot be found when the program has overwritten the thread's vector", async () => {
    const loader = 'thread-local/loader.c';
    const plugin = library('plugin.c', 'first.so');
    const session = await stoppedAt(loader, 'touched', {}, { args: [plugin] });
    await session.evaluate('((long *)$fs_base)[1] = 16');
    const cause = "the C library's record of this thread's storage cannot be read";
    assert.equal(errorOf(session.program, 'plugin_counter'), sentence('shared library', plugin, cause));
  });

  it('has no value to give while dlopen has yet to relocate the module', async () => {
    const plugin = library('plugin.c', 'first.so');
    const session = await stoppedAt('thread-local/many.c', 'start', {}, { args: [plugin] });
    const texts = [];
    session.on('objfile', () => texts.push(String(session.program.lookupGlobalSymbol('plugin_text').value())));
    await runTo(session, 'thread-local/many.c', 'end');
    // Some versions of glibc announce a module only once it is ready.
    assert.match(texts[0], /first\.so cannot be read: the dynamic linker is still loading it\.|"fresh"/);
    assert.match(await textOf(session, 'plugin_text'), /"fresh"/);
  });
});
