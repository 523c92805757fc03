// Mocha's spec reporter, followed by the names of skipped tests and one line of totals.
const { reporters, Runner } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    const skipped = [];
    runner.on(Runner.constants.EVENT_TEST_PENDING, (test) => skipped.push(test));
    runner.once(Runner.constants.EVENT_RUN_END, () => {
      for (const test of skipped) console.log(`skipped: ${test.fullTitle()}`);
      const { passes, failures } = runner.stats;
      console.log(`${passes} passed, ${failures} failed${skipped.length ? `, ${skipped.length} skipped` : ''}`);
    });
  }
};
