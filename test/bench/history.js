// What history costs: the same work in Scopewalk with it and without.
const assert = require('node:assert/strict');
const { compile } = require('../support/fixtures');
const { steps } = require('./workloads');

/** One step from the first stop, which is when the program is first copied. */
function firstCopy(megabytes) {
  const source = 'history/heap.c';
  return {
    program: compile(source),
    args: [String(megabytes), '0'],
    async dap(editor) {
      await editor.launchTo(source, 'round');
      await editor.refresh();
      editor.startClock();
      await editor.go('next');
      editor.stopClock();
      assert.equal((await editor.refresh()).locals.round.value, '0');
    },
  };
}

const copying = (name, title, megabytes, more) => ({
  name,
  title: `One step with ${title} of heap`,
  repeat: 3,
  prepare: () => firstCopy(megabytes),
  ...more,
});

/** A workload that `isOnRequest` runs only when it is named. */
exports.HISTORY = [
  { name: 'history-steps', title: '200 steps, each with a refresh', repeat: 15, prepare: () => steps(200) },
  copying('history-100mb', '100 MB', 100),
  copying('history-1gb', '1 GB', 1024),
  copying('history-10gb', '10 GB', 10_240, { repeat: 1, isOnRequest: true }),
];
