// The first five minutes: getting a program to stop with no launch.json.
const assert = require('node:assert/strict');
const { execFileSync, spawn } = require('node:child_process');
const { readFileSync, rmSync, utimesSync, writeFileSync } = require('node:fs');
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
        'ask.c': { from: fixture('editor/ask.c') },
        'idle.c': '#include <unistd.h>\nint main(void) { for (;;) pause(); }\n',
        'build/CMakeFiles/.keep': '',
        'crate/Cargo.toml': '[package]\nname = "greeter"\nversion = "0.1.0"\nedition = "2021"\n',
        'crate/src/main.rs': 'fn main() {\n    let answer = 42;\n    println!("{answer}");\n}\n',
      }),
    );
  });

  it('builds the open file on F5, and has its terminal in front for its input', async () => {
    await window.openFile('ask.c');
    await window.page.keyboard.press('F5');
    await window.endSessionBy(() => window.typeInTerminal(/How many\?/, '21'));
    await window.expectTerminal(/Twice that is 42/);
    // The views have been moved, but a program that never stops gives them nothing to show.
    assert.equal(await window.page.locator('.part.auxiliarybar').isVisible(), false);
  });

  it('offers the programs that are built, and warns that a source is newer', async () => {
    for (const output of ['build/$(zap) echo', 'build/CMakeFiles/probe']) gcc(window.folder, '-o', output, 'echo.c');
    utimesSync(join(window.folder, 'build/$(zap) echo'), 1, 1);
    await window.openFile('echo.c');
    await window.breakAt('@print');
    await window.command('Debug: Start Debugging');
    await eventually(async () =>
      assert.deepEqual(await window.picks(), ['build/$(zap) echo', 'Build and debug echo.c', 'Browse…']),
    );
    await window.pick('build/$(zap) echo');
    await window.stoppedAt('@print');
    await window.expectText('.notification-list-item-message', /^echo\.c is newer than \$\(zap\) echo/m);
    await window.stopDebugging();
  });

  it('asks again in a Rust file, and builds a Cargo target', async () => {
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
      await window.endSessionBy(() => window.command('Debug: Disconnect'));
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
});

describe('in a CMake project with no launch.json', () => {
  let window;
  const setPrice = (price) =>
    writeFileSync(join(window.folder, 'till.c'), `int main(void) {\n  int price = ${price};\n  return price;\n}\n`);

  before(async () => {
    const targets = 'add_executable(till till.c)\nadd_executable(stocktake stocktake.c)\n';
    window = await Window.open(
      workspace('shop', {
        'CMakeLists.txt': `cmake_minimum_required(VERSION 3.14)\nproject(shop C)\n${targets}`,
        'till.c': '',
        'stocktake.c': '#include <stdio.h>\nint main(void) { puts("counted"); return getchar(); }\n',
      }),
    );
    setPrice('unknown');
    await window.openFile('till.c');
    await window.breakAt('return');
  });

  it('shows the errors of a first build that fails', async () => {
    await window.page.keyboard.press('F5');
    await window.pick('Build the project with CMake');
    await window.expectText('.notification-list-item-message', /could not be built: "cmake --build build" failed/);
    await window.expectTerminal(/int price = unknown;/);
  });

  it('builds the project for the first time, and offers its programs', async () => {
    setPrice(40);
    await window.page.keyboard.press('F5');
    await window.pick('Build the project with CMake');
    await window.pick('build/till');
    await window.expectInSight('Variables', /^price, value 40/);
    await window.stopDebugging();
  });

  it('starts nothing if the build fails, and shows the errors', async () => {
    setPrice('missing');
    await window.command('Debug: Start Debugging');
    await window.answer(/till could not be built: .*till\.c:2:.*missing/, 'Cancel');
    await window.expectText('.repl .monaco-list-row:visible', /int price = missing;/);
    await window.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
  });

  it('rebuilds and starts the same program, with no question', async () => {
    setPrice(55);
    await window.page.keyboard.press('F5');
    await window.expectInSight('Variables', /^price, value 55/);
    await window.stopDebugging();
  });

  it('names the choice in the status bar, where a click chooses again', async () => {
    await window.page.locator('.statusbar-item', { hasText: 'build/till' }).click();
    await window.pick('build/stocktake');
    await window.expectTerminal(/counted/);
    await window.expectText('.statusbar-item', /^build\/stocktake$/m);
    await window.stopDebugging();
  });
});
