// Stops are kept wherever the program stands and however it was started.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { closeSync, openSync, writeSync } = require('node:fs');
const { join } = require('node:path');
const { at, compile, scratchFolder } = require('../support/fixtures');
const { childrenOf, start, statusOf, until } = require('../support/processes');
const { launch, runTo, textOf } = require('../support/sessions');
const { afterTest } = require('../support/hooks');
const { copiesOf } = require('./support');

const [WAITING, ROUNDS, HEAP] = ['waiting', 'rounds', 'heap'].map((name) => `history/${name}.c`);

describe('keeping a stop', () => {
  for (const call of ['read', 'poll', 'epoll_wait', 'sigsuspend', 'vfork']) {
    it(`does not disturb a thread that waits in ${call}`, async () => {
      const input = join(scratchFolder(), 'input');
      execFileSync('mkfifo', [input]);
      const writer = openSync(input, 'r+');
      afterTest(() => closeSync(writer));
      const session = await launch(compile(WAITING), { args: [call], stdio: [input], signals: { SIGUSR1: 'stop' } });
      const paused = session.resume();
      await until(() => (call === 'vfork' ? childrenOf(session.pid).length : statusOf(session.pid, 'State') === 'S'));
      session.pause();
      await paused;
      const stackOf = () => [...session.selectedThread.frames()].map(String);
      const stack = stackOf();
      session.setBreakpoint(at(WAITING, 'woken'));
      if (call === 'sigsuspend') process.kill(session.pid, 'SIGUSR1');
      else writeSync(writer, 'x');
      while ((await session.resume()).reason === 'signal');
      await session.next();
      // No thread can start the copies while the only one waits for its vfork child.
      assert.equal(session.history[0].stop.reason, call === 'vfork' ? 'breakpoint' : 'pause');
      session.showStop(session.history[0]);
      if (call !== 'vfork') assert.deepEqual(stackOf(), stack);
      session.showStop(session.history.at(-1));
      assert.equal((await session.resume()).exitCode, 0);
    });
  }

  const inTerminal = ([command, ...args]) => Promise.resolve(void start(command, args, { stdio: 'ignore' }));
  for (const [name, config, hooks] of [
    ['through a pipe', { pipeTransport: { pipeProgram: 'sh', pipeArgs: ['-c'] } }],
    ['in a terminal', {}, { terminal: inTerminal }],
  ]) {
    it(`works ${name}`, async () => {
      const session = await launch(compile(ROUNDS), config, hooks);
      for (const mark of ['second', 'print']) await runTo(session, ROUNDS, mark);
      await session.stepBack();
      assert.equal(await textOf(session, 'total'), '0');
      await session.close();
      await until(() => copiesOf(compile(ROUNDS)).length === 0);
    });
  }

  it("shows the program's own code at a log point with a hot condition", async () => {
    const session = await launch(compile(HEAP), { args: ['1', '0'] });
    await runTo(session, HEAP, 'round');
    const { start: first, end } = session.selectedFrame.function.body;
    const code = () => session.readMemory(first, Number(end - first));
    const clean = code();
    session.setBreakpoint(at(HEAP, 'round'), { condition: 'round % 30000 == 29999', logMessage: '{@keep}' });
    session.setBreakpoint('exit');
    await session.resume();
    for (const round of ['89999', '59999', '29999']) {
      await session.stepBack();
      assert.deepEqual([await textOf(session, 'round'), code()], [round, clean]);
    }
  });
});
