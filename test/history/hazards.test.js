// What could make an earlier stop false, or let the program notice its copies.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { copyFileSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { clientAt } = require('../support/client');
const { at, compile, scratchFolder } = require('../support/fixtures');
const { until } = require('../support/processes');
const { launch, runTo, textOf } = require('../support/sessions');
const { copiesOf } = require('./support');

const HAZARDS = 'history/hazards.c';

async function through(args, ...marks) {
  const session = await launch(compile(HAZARDS), { args, cwd: scratchFolder(), history: true });
  for (const mark of marks) await runTo(session, HAZARDS, mark);
  return session;
}

describe('an earlier stop', () => {
  for (const [name, title] of [
    ['twice', 'a file that the program also writes through a shared mapping'],
    ['code', 'generated code in a locked file'],
  ]) {
    it(`has its own bytes of ${title}`, async () => {
      const session = await through([name], `${name}-before`, `${name}-after`);
      assert.equal(await textOf(session, '(int)*view'), '2');
      await session.stepBack();
      assert.equal(await textOf(session, '(int)*view'), '1');
      await session.resume();
      const alone = spawnSync(compile(HAZARDS), [name], { cwd: scratchFolder() });
      assert.equal((await session.resume()).exitCode, alone.status);
    });
  }

  /** Shows the stop at which a library was loaded, after another file's bytes have been written over it. */
  async function beforeOverwriting(padding) {
    const path = join(scratchFolder(), 'library.so');
    copyFileSync(compile('history/overwritten.c', { flags: ['-shared', '-fPIC', `-DPADDING=${padding}`] }), path);
    const session = await through([path], 'loaded', 'unloaded');
    writeFileSync(path, readFileSync(path).toString('latin1').replaceAll('origin', 'origim'), 'latin1');
    await session.stepBack();
    return session;
  }

  it('has the symbols of a small library that has been overwritten', async () => {
    const session = await beforeOverwriting(1);
    assert.equal(await textOf(session, 'sizeof origin'), '8');
    assert.deepEqual(session.program.warnings, []);
  });

  it("never has the new file's symbols for a large one", async () => {
    const session = await beforeOverwriting(5 << 20);
    await assert.rejects(session.evaluate('sizeof origim'));
    assert.match(session.program.warnings.join(), /has been overwritten/);
  });

  for (const condition of [undefined, 'round % 2 == 0']) {
    it(`is of the moment that its log message shows, while another thread runs (${condition ?? 'always'})`, async () => {
      const session = await through(['race']);
      session.setBreakpoint(at(HAZARDS, 'round'), { condition, logMessage: '{ticks} {@keep}' });
      await runTo(session, HAZARDS, 'raced');
      const kept = session.valueHistory('ticks').slice(0, -1);
      assert.equal(kept.length, condition ? 6 : 12);
      assert.deepEqual(
        kept.map(({ text }) => text),
        kept.map(({ stop }) => stop.logMessage),
      );
    });
  }

  it('is kept under a seccomp filter that forbids a fork, or history says why not', async () => {
    const session = await through(['seccomp'], 'confined');
    await session.next();
    await session.next();
    await session.stepBack();
    // Only root may suspend a filter.
    if (session.whyNoHistory) assert.match(session.whyNoHistory, /seccomp/);
    else assert.deepEqual([session.stopsBack, await textOf(session, 'stage')], [1, '1']);
  });

  it('stays shown when its copy is killed, while a breakpoint is set in the present', async () => {
    const session = await through(['race'], 'round', 'round');
    await session.stepBack();
    assert.equal(await textOf(session, 'round'), '0');
    const changed = once(session, 'history');
    for (const pid of copiesOf(compile(HAZARDS))) process.kill(pid, 'SIGKILL');
    await changed;
    assert.ok(session.setBreakpoint(at(HAZARDS, 'raced')).verified);
    assert.equal(session.stopsBack, 1);
    assert.equal(session.valueHistory('round').at(-1).text, '1');
    assert.equal(session.stopsBack, 1);
  });

  it('is dropped at the next stop if the run since has made it hold more than "megabytes"', async () => {
    const heap = 'history/heap.c';
    const session = await launch(compile(heap), { args: ['16', '16'], history: { megabytes: 8 } });
    await runTo(session, heap, 'round');
    await runTo(session, heap, 'round');
    await until(() => session.history.length === 1);
    assert.match(session.program.warnings.join(), /"megabytes"/);
  });

  it('at a data breakpoint keeps its reason when that is deleted, and is not reported twice', async () => {
    const client = await clientAt(HAZARDS, 'round', {}, { args: ['race'], history: true });
    const { dataId } = await client.request('dataBreakpointInfo', { name: 'round', frameId: client.frame.id });
    await client.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
    await client.run('continue');
    await client.request('setDataBreakpoints', { breakpoints: [] });
    await client.run('continue');
    assert.equal((await client.run('stepBack')).reason, 'data breakpoint');
    assert.equal(client.output('console').match(/round changed/g).length, 1);
  });
});
