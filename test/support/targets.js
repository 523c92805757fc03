// Showing a launched program through another kind of target, so that the same tests serve for all of them.
const { execFileSync } = require('node:child_process');
const { rmSync } = require('node:fs');
const { gcore } = require('./cores');
const { compile } = require('./fixtures');
const { afterTest } = require('./hooks');
const { isGone, statusOf, until } = require('./processes');

let target = 'launch';

const currentTarget = () => target;

/** For the tests of the enclosing suite: `attach`, `core` or `remote`. */
function useTarget(name) {
  let outer;
  before(() => void ([outer, target] = [target, name]));
  after(() => void (target = outer));
}

function transportConfig() {
  return target === 'remote' ? { pipeTransport: { pipeProgram: 'sh', pipeArgs: ['-c'] } } : {};
}

/** Lets go of a stopped program in such a way that no thread runs any further. */
async function freeze(session) {
  const threads = session.threads.map(({ id }) => id);
  execFileSync(compile('targets/stop-threads.c'), [session.pid, ...threads].map(String));
  await session.close({ kill: false });
  await until(() => threads.every((id) => statusOf(id, 'State') === 'T'));
}

async function onTarget(name, launched, attach) {
  if (name !== 'attach' && name !== 'core') return launched;
  const { pid } = launched;
  const program = launched.program.objfiles[0].filename;
  const thaw = () => attach({ pid }, { isForked: true });
  afterTest(() => void (isGone(pid) || process.kill(pid, 'SIGKILL')));
  if (name === 'attach') return freeze(launched).then(thaw);

  // A core cannot run on, so the process does, and each stop gets a core of its own.
  let [shown, stopped] = [launched];
  const whileAlive = async (run) => {
    const live = shown === launched ? launched : await thaw();
    // It stands where the last breakpoint was, which is not to count twice.
    if (live !== launched)
      await live.stepIn({ thread: live.thread(stopped), granularity: 'instruction', singleThread: true });
    const stop = await run(live);
    await freeze(live);
    const coreFile = gcore(pid);
    shown = await attach({ program, coreFile });
    rmSync(coreFile);
    stopped = stop.thread.id;
    shown.thread(stopped).select();
    return { ...stop, thread: shown.selectedThread };
  };
  const member = (key) => (typeof shown[key] === 'function' ? shown[key].bind(shown) : shown[key]);
  return new Proxy({}, { get: (_, key) => (key === 'whileAlive' ? whileAlive : member(key)) });
}

module.exports = { currentTarget, onTarget, transportConfig, useTarget };
