const assert = require('node:assert/strict');
const { copyFileSync, existsSync, readdirSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { clientAt, newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');
const { childrenOf, isGone, start, statusOf, until } = require('../support/processes');
const { launch, runTo, textOf } = require('../support/sessions');
const { SSHD, startSshd } = require('../support/sshd');
const { needs, needsToAttach } = require('../support/tools');

const LOOP = 'run-control/loop.c';

/** A transport with 50 ms added to each round trip, and a function that counts them. */
function slowPipe() {
  const log = join(scratchFolder(), 'trips');
  writeFileSync(log, '');
  const pipeArgs = [require.resolve('../support/slow-pipe'), log, '50'];
  return { pipeTransport: { pipeProgram: process.execPath, pipeArgs }, trips: () => statSync(log).size };
}

async function refresh(client) {
  await client.request('threads');
  await client.stack(client.threadId, 20);
  for (const scope of await client.scopes()) if (scope.presentationHint === 'locals') await client.variables(scope);
}

describe('remote targets', () => {
  describe('over ssh', () => {
    let sshd;
    before(async function () {
      needs(this, SSHD, 'ssh');
      sshd = await startSshd();
    });
    after(() => sshd?.stop());

    it('debugs there, and leaves no file there', async () => {
      const client = await clientAt('shadow.c', 'inner', {}, { pipeTransport: sshd.pipeTransport });
      assert.equal(await client.evaluate('x'), '"three"');
      assert.deepEqual(readdirSync(sshd.farTemporary), []);
      assert.equal(await client.finish(), 7);
      assert.equal(client.output(), 'inner three\nmiddle 2.5\nouter 1\n');
    });

    it("passes paths and arguments as text, within the far side's own environment", async () => {
      const cwd = scratchFolder(`a b'$(touch x)"`);
      const program = join(cwd, '; `touch y`');
      copyFileSync(compile('run-control/process.c'), program);
      const client = newClient();
      await client.start({
        ...sshd,
        program,
        cwd,
        args: ['show', '$HOME', "'; touch z"],
        env: { SECOND: '$FIRST', HOME: null },
      });
      assert.equal(await client.exitCode(), 0);
      assert.equal(client.output(), `[$HOME]['; touch z] far $FIRST homeless ${cwd}`);
      assert.equal(readdirSync(cwd).length, 1);
    });

    it('says so when the connection drops, and leaves no trap in an attached process', async function () {
      needsToAttach(this);
      const spinner = start(compile(LOOP), ['spin']);
      await until(() => statusOf(spinner.pid, 'State') === 'S');
      const client = newClient();
      await client.start(
        { pid: spinner.pid, pipeTransport: sshd.pipeTransport },
        () => client.breakAt(LOOP, 'spin'),
        'attach',
      );
      await client.stopped();
      process.kill(childrenOf(client.adapter.pid)[0], 'SIGKILL');
      await client.event('terminated');
      assert.match(client.output('console'), /connection to the far machine was lost/);
      assert.deepEqual(client.events('exited'), []);
      const switches = Number(statusOf(spinner.pid, 'voluntary_ctxt_switches'));
      await until(() => isGone(spinner.pid) || Number(statusOf(spinner.pid, 'voluntary_ctxt_switches')) > switches + 5);
      assert.equal(statusOf(spinner.pid, 'TracerPid'), '0');
      assert.equal(isGone(spinner.pid), false);
    });
  });

  it('fetches a file that only the far side has, once', async function () {
    needs(this, 'unshare');
    const [folder, far] = [scratchFolder(), scratchFolder('far')];
    copyFileSync(compile('shadow.c', { flags: ['-DFAR', '-Wl,--build-id=0xfa12fa12'] }), join(folder, 'shadow'));
    const asRoot = process.getuid() === 0 ? [] : ['--map-root-user'];
    const pipeArgs = [
      ...asRoot,
      '--mount',
      'sh',
      '-c',
      'echo a greeting; mount --bind "$0" "$1" && eval "$2"',
      folder,
      far,
    ];
    const cached = join(process.env.XDG_CACHE_HOME, 'scopewalk/remote/fa12fa12');
    const inodes = [];
    for (let round = 0; round < 2; round++) {
      const session = await launch(join(far, 'shadow'), { pipeTransport: { pipeProgram: 'unshare', pipeArgs } });
      await runTo(session, 'shadow.c', 'middle');
      assert.equal(await textOf(session, 'x'), '2.5');
      inodes.push(statSync(cached).ino);
    }
    assert.equal(inodes[0], inodes[1]);
    assert.equal(existsSync(join(far, 'shadow')), false);
  });

  const WALKS = {
    C: ['shadow.c', 'call', 'stepIn next next next stepIn stepIn next stepOut'],
    'C++': ['run-control/steps.cpp', 'start', 'next stepIn stepOut stepIn stepOut next next next'],
  };
  for (const [language, [source, mark, commands]] of Object.entries(WALKS)) {
    it(`takes at most 6 round trips for a step and its refresh, in ${language}`, async () => {
      const { pipeTransport, trips } = slowPipe();
      const client = await clientAt(source, mark, {}, { pipeTransport });
      await refresh(client);
      for (const command of commands.split(' ')) {
        const before = trips();
        await client.run(command);
        await refresh(client);
        assert.ok(trips() - before <= 6, `${command} to line ${client.frame.line} took ${trips() - before}`);
      }
    });
  }

  it('takes no round trip for a false condition', async () => {
    const costs = [];
    for (const condition of ['n == 3 && p->id == 1', 'n == 19 && p->id == 1']) {
      const { pipeTransport, trips } = slowPipe();
      const client = newClient();
      await client.start({ program: compile(LOOP), pipeTransport }, () =>
        client.breakAt(LOOP, { mark: 'visit', condition }),
      );
      await client.event('stopped');
      costs.push(trips());
    }
    assert.ok(costs[1] <= costs[0] + 2, costs.join());
  });

  it('says what the pipe program complained of', async () => {
    const through = (pipeProgram, ...pipeArgs) => launch('/bin/true', { pipeTransport: { pipeProgram, pipeArgs } });
    await assert.rejects(
      through('sh', '-c', 'echo no route >&2; exit 255'),
      /sh, given as "pipeProgram", ended with status 255: no route/,
    );
    await assert.rejects(through('no-such-pipe'), /no-such-pipe, given as "pipeProgram", cannot be run/);
    await assert.rejects(
      launch('/no/such', { pipeTransport: { pipeProgram: 'sh', pipeArgs: ['-c'] } }),
      /\/no\/such cannot be started/,
    );
  });
});
