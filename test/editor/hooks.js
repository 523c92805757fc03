// One VS Code serves all the tests. A test that fails leaves a picture of the window.
const { join } = require('node:path');
const { tmpdir } = require('node:os');
const { codeServer } = require('./code-server');

exports.mochaHooks = {
  async beforeAll() {
    this.timeout(15 * 60_000);
    await codeServer.start();
  },

  async afterEach() {
    if (this.currentTest.state !== 'failed') return;
    const path = join(tmpdir(), `scopewalk-${this.currentTest.title.replace(/\W+/g, '-').slice(0, 60)}.png`);
    if (await codeServer.page?.screenshot({ path })) console.log(`The window is in ${path}.`);
  },

  afterAll: () => codeServer.stop(),
};
