const assert = require('node:assert/strict');
const { copyFileSync, rmSync, symlinkSync } = require('node:fs');
const { basename, join } = require('node:path');
const scopewalk = require('scopewalk');
const { newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');
const { start, until } = require('../support/processes');

const IDLE = 'starting/idle.c';
let copies = 0;

/** A program with a name that no other process on the machine has. */
function ownProgram() {
  const path = join(scratchFolder(), `nightshift-${process.pid}-${copies++}`);
  copyFileSync(compile(IDLE), path);
  return path;
}

async function stopsInRound(client, config) {
  await client.start(config, () => client.breakAt(IDLE, 'round'), 'attach');
  assert.equal((await client.stopped()).frame.name, 'main');
  const { systemProcessId } = client.events('process')[0];
  await client.request('disconnect');
  return systemProcessId;
}

describe('an attach with only a program', () => {
  it('finds the process by a path, a link or a name, even once the file is deleted', async () => {
    const program = ownProgram();
    const link = join(scratchFolder(), 'link');
    symlinkSync(program, link);
    const { pid } = start(program);
    for (const name of [program, link, basename(program)])
      assert.equal(await stopsInRound(newClient(), { program: name }), pid);
    rmSync(program);
    assert.equal(await stopsInRound(newClient(), { program }), pid);
  });

  it('lists the processes if there are several, or if only their names match', async () => {
    const program = ownProgram();
    await assert.rejects(scopewalk.attach({ program }), /No process runs .*; start it first, or set "waitFor"\.$/);
    const pids = ['one', 'two'].map((word) => start(program, [word]).pid);
    const listsBoth = (opening) => (error) =>
      opening.test(error.message) && pids.every((pid) => error.message.includes(`${pid} (`));
    await assert.rejects(scopewalk.attach({ program }), listsBoth(/^Several processes run/));
    const elsewhere = join(scratchFolder(), basename(program));
    await assert.rejects(scopewalk.attach({ program: elsewhere }), listsBoth(/others have its name/));
  });

  it('waits for a new process with waitFor, and says so', async () => {
    const program = ownProgram();
    start(program);
    const client = newClient();
    const attached = stopsInRound(client, { program, waitFor: true });
    await until(() => client.output('console') === `Waiting for ${program} to start.\n`);
    const { pid } = start(program);
    assert.equal(await attached, pid);
  });

  async function waitingClient() {
    const client = newClient();
    await client.initialize();
    const requestId = client.send({
      type: 'request',
      command: 'attach',
      arguments: { program: ownProgram(), waitFor: true },
    });
    await until(() => client.output('console').startsWith('Waiting'));
    return { client, requestId };
  }

  it('stops waiting when it is cancelled', async () => {
    const { client, requestId } = await waitingClient();
    await client.request('cancel', { requestId });
    const response = () => client.messages.find(({ request_seq }) => request_seq === requestId);
    await until(response);
    assert.deepEqual([response().success, response().message], [false, 'cancelled']);
  });

  it('ends the adapter if the user disconnects meanwhile', async () => {
    const { client } = await waitingClient();
    await client.request('disconnect');
    assert.deepEqual(await client.ended, [0, null]);
  });
});
