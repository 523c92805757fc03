// The helper is killed just as it forks, a moment too short for random kills to find often.
const assert = require('node:assert/strict');
const { newClient } = require('../support/client');
const { compile } = require('../support/fixtures');
const { childrenOf, isGone, start, until } = require('../support/processes');
const { needsToAttach } = require('../support/tools');

/** Resolves once `cause` has led the helper to fork. Both are then held until `kill()`. */
async function holdAtFork(client, cause) {
  const [helper] = childrenOf(client.adapter.pid);
  const killer = start(compile('targets/kill-at-fork.c'), [String(helper)]);
  await until(() => killer.printed === 'ready\n');
  const answered = cause();
  await until(() => /\d\n/.test(killer.printed));
  return {
    copy: Number(killer.printed.split('\n')[1]),
    async kill() {
      killer.stdin.end();
      assert.deepEqual(await killer.ended, [0, null]);
      await answered;
    },
  };
}

async function atEntry(config) {
  const client = newClient();
  await client.start({ program: compile('run-control/process.c'), args: ['forked'], stopOnEntry: true, ...config });
  await client.stopped();
  return client;
}

describe('a helper that is killed as it forks', () => {
  before(function () {
    needsToAttach(this);
  });

  it('leaves no probe of the debug registers for the adapter to wait on', async () => {
    const client = await atEntry();
    const { dataId } = await client.request('dataBreakpointInfo', { name: 'argc', frameId: client.frame.id });
    const held = await holdAtFork(client, () => client.response('setDataBreakpoints', { breakpoints: [{ dataId }] }));
    await held.kill();
    await client.event('terminated');
    await until(() => isGone(held.copy));
  });

  it('leaves no followed child stopped', async () => {
    const client = await atEntry({ followForks: true });
    const { systemProcessId: program } = await client.event('process');
    const held = await holdAtFork(client, () => client.response('continue', { threadId: client.threadId }));
    const children = childrenOf(program);
    assert.equal(children.length, 1);
    await held.kill();
    await client.event('terminated');
    await until(() => [program, held.copy, ...children].every(isGone));
  });
});
