const assert = require('node:assert/strict');
const { newClient } = require('../support/client');
const { start, statusOf, until } = require('../support/processes');
const { needsToAttach } = require('../support/tools');
const { programOf, sourceOf, watch } = require('./support');

const THROUGH_A_SHELL = { pipeTransport: { pipeProgram: 'sh', pipeArgs: ['-c'] } };

async function runOn(client, waiter) {
  await client.request('continue', { threadId: client.threadId });
  await until(() => waiter.printed === '01' && statusOf(waiter.pid, 'State') === 'S');
}

/** Each starts at a breakpoint, in the first round. */
const SITUATIONS = {
  'at a breakpoint': () => undefined,
  'after a step': (client) => client.run('next'),
  running: runOn,
  'running, with data breakpoints': async (client, waiter) => {
    await client.run('next');
    await client.run('next');
    await watch(client, 'count', 'counts');
    await runOn(client, waiter);
  },
};

describe('an attached process whose helper is killed', () => {
  before(function () {
    needsToAttach(this);
  });

  const cases = [...Object.keys(SITUATIONS).map((name) => [name, {}]), ['at a breakpoint', THROUGH_A_SHELL]];
  for (const [situation, config] of cases) {
    it(`runs on unharmed: ${situation}${config.pipeTransport ? ', through a pipe' : ''}`, async () => {
      const [waiter, client] = [start(programOf('waiter')), newClient()];
      await until(() => waiter.printed === '0');
      await client.start({ pid: waiter.pid, ...config }, () => client.breakAt(sourceOf('waiter'), 'count'), 'attach');
      waiter.stdin.write('a');
      await client.stopped();
      await SITUATIONS[situation](client, waiter);
      process.kill(Number(statusOf(waiter.pid, 'TracerPid')), 'SIGKILL');
      await client.event('terminated');
      assert.match(client.output('console'), /Its breakpoints have been taken out/);
      waiter.stdin.end('bc');
      assert.deepEqual(await waiter.ended, [0, null]);
      await until(() => waiter.printed === '0123');
    });
  }
});
