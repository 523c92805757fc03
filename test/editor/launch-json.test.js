// Starting from a launch.json: one that was written for cppdbg, and one of Scopewalk's own.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { fixture } = require('../support/fixtures');
const { eventually, Window, workspace } = require('./window');

const gcc = (cwd, ...args) => execFileSync('gcc', ['-g', '-pthread', ...args], { cwd });

describe('with configurations of other debuggers', () => {
  const CPPDBG = `{
      "name": "ask", // The original.
      "type": "cppdbg",
      "request": "launch",
      "program": "\${workspaceFolder}/ask",
      "externalConsole": false,
      "MIMode": "gdb",
    }`;
  const LLDB = '{ "name": "theirs", "type": "lldb", "request": "launch", "program": "${workspaceFolder}/ask" }';
  let window;
  const launchJson = () => readFileSync(join(window.folder, '.vscode/launch.json'), 'utf8');

  before(async () => {
    const folder = workspace('foreign', {
      'ask.c': { from: fixture('editor/ask.c') },
      '.vscode/launch.json': `{\n  "configurations": [\n    ${CPPDBG},\n    ${LLDB}\n  ]\n}\n`,
    });
    gcc(folder, '-o', 'ask', 'ask.c');
    window = await Window.open(folder);
    await window.openFile('ask.c');
  });

  it('adds copies from a notice, and keeps the originals and the comments', async () => {
    await window.answer(/can run the cppdbg and CodeLLDB configurations/, 'Add Copies');
    const copy = CPPDBG.replace('"ask"', '"ask (Scopewalk)"').replace('cppdbg', 'scopewalk');
    await eventually(() => assert.ok(launchJson().includes(`${copy},\n    ${CPPDBG}`), launchJson()));
    await window.command('Scopewalk: Convert cppdbg');
    await window.expectText('.notification-list-item-message', /nothing to convert/);
  });

  it('runs the copy on F5, with its terminal in front', async () => {
    await window.page.keyboard.press('F5');
    await window.endSessionBy(() => window.typeInTerminal(/How many\?/, '21'));
    await window.expectTerminal(/Twice that is 42/);
  });

  it('offers to run a configuration that has no copy', async () => {
    await window.command('View: Close All Editors');
    writeFileSync(
      join(window.folder, '.vscode/launch.json'),
      `{ "configurations": [${CPPDBG.replace('ask', 'new')}, ${LLDB}] }`,
    );
    await window.start('new');
    await window.answer(/No installed extension has the debug type "cppdbg"/, 'Run with Scopewalk');
    await window.endSessionBy(() => window.typeInTerminal(/How many\?\s*$/, '4'));
    await window.expectTerminal(/Twice that is 8/);
  });

  it('leaves a debug type to the extension that owns it', async () => {
    await window.start('theirs');
    await window.expectText('.notification-list-item-message', /The owner of lldb got theirs/);
  });
});

describe('with a launch.json of its own', () => {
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
      console: 'internalConsole',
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
    window = await Window.open(folder);
    await window.openFile('host.c');
    await window.breakAt('@loaded');
    await window.page.keyboard.press('F5');
    await window.stoppedAt('@loaded');
  });

  it('names the key that has no effect', () => window.expectText('.repl .monaco-list-row', /"MIMode" has no effect/));

  it('marks the thread in which a variable is not allocated', async () => {
    await window.unfold('Thread-locals', 'uses');
    await window.expectRows('Thread-locals', /^uses.* 41 │ not allocated$/, /\): 41/, /\): 40 .*not allocated/);
  });

  it('drops a library from the block explorer when it is unloaded', async () => {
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
    const isCompiling = () =>
      execFileSync('ps', ['-eo', 'args'], { encoding: 'utf8' }).includes(`${window.folder}/host.c`);
    await window.start('slow');
    await eventually(() => assert.ok(isCompiling()));
    await window.answer(/Starting the program…/, 'Cancel');
    await eventually(() => assert.ok(!isCompiling()));
    await window.page.locator('.notification-list-item').waitFor({ state: 'detached' });
    assert.equal(await window.page.locator('.monaco-dialog-box').count(), 0);
  });
});
