// Debug sessions in which something is killed at a random moment. KILLED_SESSIONS=500 runs the long form.
const assert = require('node:assert/strict');
const { dirname } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const fc = require('fast-check');
const { newClient } = require('../support/client');
const { compile } = require('../support/fixtures');
const { childrenOf, isGone, start, statusOf, until } = require('../support/processes');
const { needsToAttach } = require('../support/tools');

const SERVER = 'targets/server.c';

const ACTIONS = {
  continue: (client) => client.run('continue'),
  next: (client) => client.run('next'),
  stepIn: (client) => client.run('stepIn'),
  call: (client) => client.response('evaluate', { expression: 'from_library(2)', context: 'repl' }),
  condition: (client) => client.breakAt(SERVER, { mark: 'beat', condition: 'expected % 4 == 0' }),
  async look(client) {
    for (const scope of await client.scopes()) if (!scope.expensive) await client.variables(scope);
  },
  async watch(client) {
    const { dataId } = await client.request('dataBreakpointInfo', { name: 'beats' });
    await client.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
  },
};

/** The kill comes `delay` ms after the adapter's `moment`th message. */
const SCENARIO = fc.record({
  request: fc.constantFrom('launch', 'attach'),
  victim: fc.constantFrom('program', 'helper', 'adapter'),
  moment: fc.integer({ min: 1, max: 120 }),
  delay: fc.integer({ min: 0, max: 5 }),
  actions: fc.array(fc.constantFrom(...Object.keys(ACTIONS)), { minLength: 6, maxLength: 12 }),
});

function serverPath() {
  const library = compile('run-control/library.c', { flags: ['-shared', '-fPIC'], output: 'libserve.so' });
  return compile(SERVER, { flags: [library, `-Wl,-rpath,${dirname(library)}`] });
}

async function play({ request, victim, moment, delay, actions }) {
  const attached = request === 'attach' ? start(serverPath()) : undefined;
  if (attached) await until(() => attached.printed === 'ready\n');
  const client = newClient();
  await client.initialize();
  const work = (async () => {
    await client.start(
      attached ? { pid: attached.pid } : { program: serverPath() },
      () => client.breakAt(SERVER, 'beat'),
      request,
    );
    await client.stopped();
    for (let round = 0; ; round++)
      await ACTIONS[round % 2 ? 'continue' : actions[(round / 2) % actions.length]](client);
  })().catch((error) => error);

  let failure;
  void work.then((error) => (failure = error));
  const family = () => {
    const [helper] = childrenOf(client.adapter.pid).filter((pid) => statusOf(pid, 'State') !== 'Z');
    return { adapter: client.adapter.pid, helper, program: attached?.pid ?? childrenOf(helper)[0] };
  };
  await until(() => failure || (client.messages.length >= moment && family()[victim]));
  await sleep(delay);
  assert.equal(failure, undefined);
  const pids = family();
  process.kill(pids[victim], 'SIGKILL');

  // Whatever was under way ends, one way or another, and an adapter that lives still answers.
  await work;
  if (victim !== 'adapter') await client.request('disconnect');
  await client.ended;
  await until(() => !pids.helper || isGone(pids.helper));
  if (attached) await until(() => isGone(attached.pid) || isReleased(attached.pid));
  else await until(() => !pids.program || isGone(pids.program));
  // A helper that is killed cannot take its breakpoints out, so the program is sure to survive only the adapter's death.
  if (attached && victim === 'adapter') await assertRunsOn(attached);
}

function isReleased(pid) {
  return statusOf(pid, 'TracerPid') === '0' && !/t/i.test(statusOf(pid, 'State'));
}

async function assertRunsOn(attached) {
  const switches = Number(statusOf(attached.pid, 'voluntary_ctxt_switches'));
  await until(() => !(Number(statusOf(attached.pid, 'voluntary_ctxt_switches')) < switches + 5));
  attached.kill('SIGTERM');
  assert.deepEqual(await attached.ended, [0, null]);
}

describe('a kill at a random moment leaves no hang, no orphan and nothing stopped', () => {
  for (const [index, scenario] of fc
    .sample(SCENARIO, { seed: 9, unbiased: true, numRuns: Number(process.env.KILLED_SESSIONS ?? 18) })
    .entries()) {
    it(`${index}: the ${scenario.victim}, after ${scenario.request} and ${scenario.moment} messages`, function () {
      if (scenario.request === 'attach') needsToAttach(this);
      return play(scenario);
    });
  }
});
