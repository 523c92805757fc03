// What every test run shares: a private cache, no debuginfod servers, and clean-up after each test.
const { scratchFolder } = require('./fixtures');

const cleanUps = [];

process.env.XDG_CACHE_HOME = scratchFolder('cache');
delete process.env.DEBUGINFOD_URLS;

/** Runs `work` when the current test has ended, whether it passed or not. */
exports.afterTest = (work) => void cleanUps.push(work);

exports.mochaHooks = {
  async afterEach() {
    for (const work of cleanUps.splice(0).reverse()) await work();
  },
};
