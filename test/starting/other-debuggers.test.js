// Other debuggers' configurations with a real program. test/unit/adapter has the translation key by key.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { newClient } = require('../support/client');
const { compile } = require('../support/fixtures');
const { start, until } = require('../support/processes');
const { needs } = require('../support/tools');
const { folderWith, ranToEnd } = require('./support');

const order = () => compile('starting/order.c');
const outputOf = async (config) => (await ranToEnd({ program: order(), ...config })).output();

describe('a configuration for cppdbg', () => {
  it('waits for input in the integrated terminal when externalConsole is false', async function () {
    needs(this, 'script');
    const client = newClient();
    let terminal;
    client.answers.runInTerminal = ({ kind, args }) => {
      const line = args.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
      terminal = Object.assign(start('script', ['--quiet', '--command', `exec ${line}`, '/dev/null']), { kind });
      return {};
    };
    await client.initialize({ supportsRunInTerminalRequest: true });
    await client.start({ program: order(), externalConsole: false });
    assert.equal(terminal.kind, 'integrated');
    terminal.stdin.write('12\n');
    await until(() => terminal.printed.includes('quantity 12'));
  });

  it('gives the program what GDB gives it for the same args', async function () {
    needs(this, 'gdb');
    const files = { 'input.txt': '12', 'a.dat': '', 'b c.dat': '', log: 'before' };
    for (const [args, line] of [
      [['<', 'input.txt', '>', 'log'], '< input.txt > log'],
      [['a b', '{\\"c\\": 1}', '>>log', '2>&1'], '"a b" "{\\"c\\": 1}" >>log 2>&1'],
      [
        ['*.dat', '$REGION', '$UNSET', '$(cat input.txt)', '<in*', '>log'],
        '*.dat $REGION $UNSET "$(cat input.txt)" <in* >log',
      ],
    ]) {
      const [ours, theirs] = [folderWith(files), folderWith(files)];
      await outputOf({ cwd: ours, args, environment: [{ name: 'REGION', value: 'far north' }] });
      execFileSync('gdb', ['-batch', '-nx', '-ex', 'set env REGION far north', '-ex', `run ${line}`, order()], {
        cwd: theirs,
        env: { ...process.env, SHELL: '/bin/bash', DEBUGINFOD_URLS: '' },
        stdio: 'ignore',
      });
      const [actual, expected] = [ours, theirs].map((folder) => readFileSync(join(folder, 'log'), 'utf8'));
      assert.match(expected, /region far north/);
      assert.equal(actual, expected);
    }
  });

  it('lets envFile win over environment, unless that key may be a synonym in our own configuration', async () => {
    const cwd = folderWith({ '.env': 'REGION=file' });
    const environment = [{ name: 'REGION', value: 'list' }];
    assert.equal(await outputOf({ MIMode: 'gdb', cwd, envFile: '.env', environment }), ' region file');
    assert.equal(await outputOf({ cwd, envFile: '.env', environment }), ' region list');
  });

  it('starts although a template has left keys empty', async () => {
    const client = await ranToEnd({ program: order(), coreDumpPath: '', cwd: '', envFile: '', processId: '' });
    assert.deepEqual([client.output('stderr'), client.output('console')], [' done', '']);
  });

  it('does not run here what was meant for a debug server', async () => {
    const cwd = folderWith({});
    const remote = { cwd, args: ['>', 'ran'], MIMode: 'gdb', miDebuggerServerAddress: join(cwd, 'socket') };
    await assert.rejects(outputOf(remote), /"miDebuggerServerAddress" is for a debug server.*"pipeTransport"\.$/);
    assert.ok(!existsSync(join(cwd, 'ran')));
  });

  it('runs its pipe program in pipeCwd, with pipeEnv', async () => {
    const pipeCwd = folderWith({ pipe: '#!/bin/sh\nexec sh -c "$1"' });
    const pipeTransport = { pipeProgram: './pipe', pipeCwd, pipeEnv: { REGION: 'far' }, debuggerPath: '/usr/bin/gdb' };
    assert.equal(await outputOf({ MIMode: 'gdb', pipeTransport }), ' region far');
  });
});

describe('args', () => {
  it('as one string is split as a shell would', async () => {
    assert.equal(await outputOf({ args: '--size 3 "oak board"' }), '[--size][3][oak board]');
  });

  it('in our own configuration stays literal', async () => {
    assert.equal(await outputOf({ args: ['<', '$HOME', '*'] }), '[<][$HOME][*]');
  });
});
