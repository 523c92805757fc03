const assert = require('node:assert/strict');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { clientAt, newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');
const { start, until } = require('../support/processes');
const { needs } = require('../support/tools');

const PROCESS = 'run-control/process.c';

/** Debugs a case in a real pseudo-terminal, as an editor would open one. */
async function inTerminal(name) {
  const client = newClient();
  client.answers.runInTerminal = ({ args }) => {
    const line = args.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
    client.terminal = start('script', ['--quiet', '--command', `exec ${line}`, '/dev/null']);
    return {};
  };
  await client.initialize({ supportsRunInTerminalRequest: true });
  await client.start({ program: compile(PROCESS), args: [name], console: 'integratedTerminal' });
  return client;
}

describe('input and output', () => {
  it('passes arguments, environment and folder exactly, with no shell', async () => {
    const cwd = scratchFolder('with space é');
    writeFileSync(join(cwd, 'vars'), '# note\r\nexport FIRST="a b"\r\nSECOND=lost\r\n');
    const args = ['$(exit)', '', 'a "b" \'c\'', '*', '>x'];
    const client = newClient();
    await client.start({
      program: compile(PROCESS),
      args: ['show', ...args],
      cwd,
      envFile: 'vars',
      env: { SECOND: 2, HOME: null },
    });
    await client.exitCode();
    assert.equal(client.output(), `${args.map((arg) => `[${arg}]`).join('')} a b 2 homeless ${cwd}`);
  });

  it('sends output as it is printed, whole, and up to the last byte', async () => {
    const client = await clientAt(PROCESS, 'flood', {}, { args: ['shout'] });
    assert.equal(client.output(), 'é first\n');
    await client.breakAt(PROCESS);
    await client.finish();
    assert.ok(client.output() === `é first\n${Array.from({ length: 100_000 }, (_, n) => `${n} €\n`).join('')}end`);
  });

  it('redirects with stdio, and captures what is not redirected', async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'in'), 'typed\n');
    const client = newClient();
    await client.start({ program: compile(PROCESS), args: ['echo'], cwd, stdio: ['in', 'out', null] });
    assert.equal(await client.exitCode(), 0);
    assert.equal(readFileSync(join(cwd, 'out'), 'utf8'), 'terminal 0\nout typed\n');
    assert.equal(client.output('stderr'), 'err typed\n');
  });

  it('takes typing from a terminal', async function () {
    needs(this, 'script');
    const client = await inTerminal('echo');
    await until(() => client.terminal.printed.includes('terminal 1'));
    client.terminal.stdin.write('hello\n');
    assert.equal(await client.exitCode(), 0);
    await until(() => client.terminal.printed.includes('out hello\r\nerr hello'));
  });

  it('stops at Ctrl-C in a terminal, and then delivers it', async function () {
    needs(this, 'script');
    const client = await inTerminal('patient');
    await until(() => client.terminal.printed.includes('waiting'));
    client.terminal.stdin.write('\x03');
    assert.equal((await client.stopped()).text, 'SIGINT');
    assert.equal(await client.finish(), 2);
  });

  it('fails the launch if the editor opens no terminal', async () => {
    const client = newClient();
    await client.initialize({ supportsRunInTerminalRequest: true });
    await assert.rejects(
      client.start({ program: compile(PROCESS), console: 'externalTerminal' }),
      /could not open a terminal/,
    );
  });
});
