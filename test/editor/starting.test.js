// The first five minutes: getting a program to stop with no launch.json, or with another debugger's.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { readFileSync, rmSync, utimesSync } = require('node:fs');
const { join } = require('node:path');
const { fixture } = require('../support/fixtures');
const { eventually, Window, workspace } = require('./window');

const gcc = (cwd, ...args) => execFileSync('gcc', ['-g', '-pthread', ...args], { cwd });

describe('with no launch.json', () => {
  let window;

  before(async () => {
    window = await Window.open(
      workspace('first', {
        'echo.c': { from: fixture('editor/echo.c') },
        'idle.c': '#include <unistd.h>\nint main(void) { for (;;) pause(); }\n',
        'build/CMakeFiles/.keep': '',
        'crate/Cargo.toml': '[package]\nname = "greeter"\nversion = "0.1.0"\nedition = "2021"\n',
        'crate/src/main.rs': 'fn main() {\n    let answer = 42;\n    println!("{answer}");\n}\n',
      }),
    );
    await window.openFile('echo.c');
    await window.breakAt('@print');
  });

  it('builds the open file on F5, and runs it in a terminal', async () => {
    await window.page.keyboard.press('F5');
    await window.stoppedAt('@print');
    await window.command('Debug: Continue');
    await window.expectText('.xterm-rows', /unset/);
    await window.page.locator('.statusbar.debugging').waitFor({ state: 'detached' });
  });

  it('offers the programs that are built, and warns that a source is newer', async () => {
    for (const output of ['build/$(zap) echo', 'build/CMakeFiles/probe']) gcc(window.folder, '-o', output, 'echo.c');
    utimesSync(join(window.folder, 'build/$(zap) echo'), 1, 1);
    await window.command('Debug: Start Debugging');
    await eventually(async () =>
      assert.deepEqual(await window.picks(), ['build/$(zap) echo', 'Build and debug echo.c', 'Browse…']),
    );
    await window.pick('build/$(zap) echo');
    await window.stoppedAt('@print');
    await window.expectText('.notification-list-item-message', /^echo\.c is newer than \$\(zap\) echo/m);
    await window.stopDebugging();
  });

  it('builds a Cargo target', async () => {
    await window.openFile('crate/src/main.rs');
    await window.breakAt('println');
    await window.command('Debug: Start Debugging');
    await eventually(async () =>
      assert.deepEqual((await window.picks()).slice(1, 3), ['Cargo: greeter', 'Cargo: unit tests of greeter']),
    );
    await window.pick('Cargo: greeter');
    await window.stoppedAt('println');
    await window.expectLine('let answer', /answer = 42$/);
    await window.stopDebugging();
  });

  it('attaches to a process that is picked from a list', async () => {
    gcc(window.folder, '-o', 'idle', 'idle.c');
    const idle = spawn(join(window.folder, 'idle'));
    const tracer = () => Number(/TracerPid:\s+(\d+)/.exec(readFileSync(`/proc/${idle.pid}/status`, 'utf8'))[1]);
    try {
      await window.command('Scopewalk: Attach to a Process');
      await eventually(async () => assert.equal((await window.picks())[0], 'idle'));
      await window.pick('idle');
      await eventually(() => assert.notEqual(tracer(), 0));
      await window.command('Debug: Disconnect');
      await eventually(() => assert.equal(tracer(), 0));
    } finally {
      idle.kill('SIGKILL');
      rmSync(join(window.folder, 'idle'));
    }
  });

  it('writes a launch.json for what it finds', async () => {
    await window.openFile('echo.c');
    await window.command('Debug: Add Configuration');

    await eventually(() => {
      const text = readFileSync(join(window.folder, '.vscode/launch.json'), 'utf8');
      assert.ok(text.includes('"program": "${workspaceFolder}/build/$(zap) echo"'), text);
      assert.ok(text.includes('"sourceFile": "${workspaceFolder}/echo.c"'), text);
    });
  });

  it('has a walkthrough', async () => {
    await window.command('Welcome: Open Walkthrough');
    await window.pick('Get Started with Scopewalk');
    await window.expectText('.getting-started-step .step-title', /Stop a program\nTell shadowed variables apart/);
    await window.page
      .frameLocator('iframe.webview')
      .frameLocator('#active-frame')
      .getByText('Press F5', { exact: true })
      .waitFor();
  });
});

describe('with a launch.json from cppdbg', () => {
  let window;

  before(async () => {
    const configuration = {
      type: 'scopewalk',
      request: 'launch',
      name: 'host',
      program: '${workspaceFolder}/host',
      args: ['./libplugin.so'],
      environment: [],
      MIMode: 'gdb',
    };
    const slow = {
      type: 'scopewalk',
      request: 'launch',
      name: 'slow',
      sourceFile: 'host.c',
      compilerArgs: ['-wrapper', 'sh,-c,exec sleep 600'],
    };
    const folder = workspace('plugins', {
      'host.c': { from: fixture('editor/host.c') },
      '.vscode/launch.json': { configurations: [configuration, slow] },
    });
    gcc(folder, '-o', 'host', 'host.c');
    gcc(folder, '-shared', '-fPIC', '-o', 'libplugin.so', fixture('editor/plugin.c'));
    window = await Window.open(folder, { settings: { 'debug.internalConsoleOptions': 'openOnSessionStart' } });
    await window.openFile('host.c');
    await window.breakAt('@loaded');
    await window.page.keyboard.press('F5');
    await window.stoppedAt('@loaded');
  });

  it('names the key that has no effect', () => window.expectText('.repl .monaco-list-row', /"MIMode" has no effect/));

  it('marks the thread in which a variable is not allocated', async () => {
    await window.showOnly('Thread-locals');
    await window.unfold('Thread-locals', 'uses');
    await window.expectRows('Thread-locals', /^uses.* 41 │ not allocated$/, /\): 41/, /\): 40 .*not allocated/);
  });

  it('drops a library from the block explorer when it is unloaded', async () => {
    await window.showOnly('Blocks');
    await window.expectRows('Blocks', 'libplugin.so');
    await window.command('Debug: Step Over');
    await window.stoppedAt('@unloaded');
    await eventually(async () => {
      const rows = await window.rows('Blocks');
      assert.deepEqual([rows.includes('libc.so.6'), rows.includes('libplugin.so')], [true, false]);
    });
    await window.stopDebugging();
  });

  it('shows progress for a slow build, which can be cancelled', async () => {
    await window.command('Debug: Select and Start Debugging');
    await window.pick('slow');
    await window.expectText('.notification-list-item-message', /Starting the program…/);
    await window.page.locator('.notification-list-item').getByRole('button', { name: 'Cancel' }).click();
    await window.page.locator('.notification-list-item').waitFor({ state: 'detached' });
    await window.page.locator('.start-debug-action-item').first().waitFor();
    assert.equal(await window.page.locator('.monaco-dialog-box').count(), 0);
  });
});
