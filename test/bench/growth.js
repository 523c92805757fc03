// Workloads that Scopewalk alone runs, at a size and at a tenth of it.
const assert = require('node:assert/strict');
const { copyFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { compile, scratchFolder } = require('../support/fixtures');
const { steps, threads } = require('./workloads');

function frames(count) {
  const source = 'bench/deep.c';
  return {
    program: compile(source),
    args: [String(count)],
    async dap(editor) {
      await editor.launchTo(source, 'stop');
      editor.startClock();
      const levels = 1000;
      let found = 0;
      for (let startFrame = 0; startFrame === found; startFrame += levels) {
        const { stackFrames } = await editor.request('stackTrace', { threadId: editor.threadId, startFrame, levels });
        found += stackFrames.filter(({ name }) => name.startsWith('descend')).length;
      }
      editor.stopClock();
      assert.equal(found, count);
    },
  };
}

/** Each is in a function of its own, and each is hit. */
function breakpoints(count) {
  const path = join(scratchFolder('source'), 'many.c');
  const lines = Array.from({ length: count }, (_, index) => index + 1);
  const functions = lines.map((line) => `int f${line}(int n) { return n + 1; }\n`);
  const calls = lines.map((line) => `  n = f${line}(n);\n`);
  writeFileSync(path, [...functions, 'int main(void) {\n  int n = 0;\n', ...calls, '  return 0;\n}\n'].join(''));
  return {
    program: compile(path),
    args: [],
    async dap(editor) {
      await editor.launch(() => editor.breakIn('main'));
      editor.startClock();
      await editor.request('setBreakpoints', { source: { path }, breakpoints: lines.map((line) => ({ line })) });
      for (const line of lines) {
        await editor.go('continue');
        assert.equal((await editor.stack(editor.threadId, 1))[0].line, line);
      }
      editor.stopClock();
    },
  };
}

/** They are opened one by one, and a breakpoint on a function is bound in each. */
function libraries(count) {
  const source = 'bench/libraries.c';
  const folder = scratchFolder('plugins');
  const plugin = compile('bench/plugin.c', { flags: ['-shared', '-fPIC'] });
  for (let index = 0; index < count; index++) copyFileSync(plugin, join(folder, `plugin${index}.so`));
  return {
    program: compile(source),
    args: [folder, String(count)],
    async dap(editor) {
      await editor.launchTo(source, 'ready');
      await editor.breakIn('plugin_entry');
      editor.startClock();
      await editor.go('continue');
      const { locals } = await editor.refresh();
      editor.stopClock();
      assert.equal(locals.loaded.value, String(count));
    },
  };
}

exports.GROWTH = [
  { name: 'many-threads', title: 'threads, each with its stack', size: 5000, prepare: threads },
  { name: 'many-frames', title: 'frames, all listed', size: 100_000, prepare: frames },
  { name: 'many-breakpoints', title: 'breakpoints, each set and hit', size: 1000, prepare: breakpoints },
  { name: 'many-libraries', title: 'libraries, opened one by one', size: 500, prepare: libraries },
  { name: 'many-steps', title: 'steps, each with a refresh', size: 10_000, prepare: steps },
];
