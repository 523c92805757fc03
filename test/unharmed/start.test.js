// A program starts with what a shell would give it. The same shell line, with no debugger, says what that is.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { existsSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');
const { start, until } = require('../support/processes');
const { needs, needsToAttach } = require('../support/tools');
const { debug, endOf, programOf } = require('./support');

const RUN = [process.execPath, COMMAND, 'run', '--'];
const LIMITED = 'ulimit -Sn 200; trap "" HUP PIPE USR2';

/** Runs a line of bash in a session of its own, in the program's folder, with `prefix` as "$@". */
function shell(line, program, prefix) {
  const options = { cwd: dirname(program), detached: true, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] };
  const { stdout, stderr, status } = spawnSync('setsid', ['-w', 'bash', '-c', line, 'bash', ...prefix], options);
  return { stdout, stderr, status };
}

describe('the start of a program', () => {
  before(function () {
    needs(this, 'bash', 'setsid');
  });

  describe('under scopewalk run', () => {
    it('has the limits, the signals, the descriptors and the name that the shell gave', () => {
      const line = `${LIMITED}; "$@" ./start 5 5<<< given 7< /dev/null; exit`;
      const alone = shell(line, programOf('start'), []);
      assert.match(alone.stdout, /^name .\/start\nfiles 200\n.*\nignored 1 12 13\ndescriptors 0 1 2 5 7\n.*\ngiven\n$/);
      assert.deepEqual(shell(line, programOf('start'), RUN), alone);
    });

    it('loses no output in a slow pipe', () => {
      const { stdout } = shell('"$@" ./ledger 2>&1 | (sleep 1; tail -n 2)', programOf('ledger'), RUN);
      assert.equal(stdout, 'row 099999\nstdout is blocking\n');
    });

    for (const args of [[], ['hangup']]) {
      it(`outlives a signal to its own group (${args[0] ?? 'term'})`, () => {
        const { stdout, status } = spawnSync('setsid', ['-w', ...RUN, programOf('foreman'), ...args], {
          encoding: 'utf8',
        });
        assert.deepEqual([stdout.split('\n').at(-2), status], ['state saved', 0]);
        // The program ignores the signal, so it is no reason to stop.
        assert.doesNotMatch(stdout, /SIG(TERM|HUP)/);
      });
    }

    it('is stopped and continued as a job', () => {
      const suspending = 'kill -TSTP $$; echo continued';
      const ignoring = 'trap "" TSTP; kill -TSTP 0; sleep 0.2; echo ignored';
      const line = `set -m; "$@" /bin/sh -c '${suspending}' & wait $!; (($? > 128)) && echo stopped
        kill -CONT -- -$!; until [[ $(jobs) != *Stopped* ]]; do sleep 0.05; done; wait
        "$@" /bin/sh -c '${ignoring}' & wait $!; echo $?`;
      for (const prefix of [[], RUN])
        assert.equal(shell(line, '/bin/sh', prefix).stdout, 'stopped\ncontinued\nignored\n0\n');
    });

    it('keeps what it does to the modes of the terminal', function () {
      needs(this, 'script');
      const line = 'script -qec "$(printf "%q " "$@") stty -echo; stty -a" /dev/null';
      assert.match(shell(line, '/bin/sh', RUN).stdout, / -echo /);
    });

    it('gets a signal that is sent to the command', async () => {
      const command = start(RUN[0], [...RUN.slice(1), compile('run-control/process.c'), 'patient'], { detached: true });
      await until(() => command.printed.includes('waiting'));
      command.kill('SIGTERM');
      assert.deepEqual(await command.ended, [15, null]);
    });
  });

  describe('in the debug console', () => {
    it("has the user's limits and signals, and is in the foreground of a terminal", async () => {
      const client = await debug('start', { adapter: ['bash', '-c', `${LIMITED}; "$@"; exit`, 'bash'] });
      assert.match(
        (await endOf(client))[1],
        /\nfiles 200\nblocked 0\nignored 1 12 13\ndescriptors 0 1 2\nforeground 1\n$/,
      );
    });

    it('has a terminal with a size', async () => {
      assert.deepEqual(await endOf(await debug('notice')), [0, 'rows needed: 1\n']);
    });

    for (const args of [['group'], ['session']]) {
      it(`can start a ${args[0]} of its own`, async () => {
        assert.deepEqual(await endOf(await debug('server', { args })), [0, 'leads its session: no\nserving\n']);
      });
    }

    it('outlives a signal to its own group', async () => {
      const client = await debug('foreman', { adapter: ['setsid', '-w'], signals: { SIGTERM: 'pass' } });
      assert.deepEqual(await endOf(client), [0, 'state saved\n']);
    });

    for (const followForks of [false, true]) {
      it(`leaves a child that outlives it alive (followForks: ${followForks})`, async function () {
        needsToAttach(this);
        const [parent, child, cwd] = [newClient(), newClient(), scratchFolder()];
        let request;
        parent.answers.startDebugging = (args) => ((request = args), {});
        await parent.initialize({ supportsStartDebuggingRequest: true });
        await parent.start({ program: programOf('daemon'), cwd, followForks });
        assert.equal(await parent.exitCode(), 0);
        await parent.close();
        if (followForks) await child.start(request.configuration, undefined, request.request);
        await until(
          () => existsSync(join(cwd, 'report')) && readFileSync(join(cwd, 'report'), 'utf8') === 'lived on\n',
        );
      });
    }
  });
});
