// On another operating system or architecture, which Node is made to report here.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { main } = require('../../package.json');
const { COMMAND, newClient } = require('../support/client');
const { scratchFolder } = require('../support/fixtures');

const ROOT = resolve(__dirname, '../..');
const MESSAGE = /Linux x86-64 only; .*Remote-SSH, WSL or a dev container\./;

function fileWith(bytes) {
  const path = join(scratchFolder(), 'program');
  writeFileSync(path, bytes, { mode: 0o755 });
  return path;
}

for (const [platform, arch, start] of [
  ['darwin', 'x64', 'cffaedfe'],
  ['linux', 'arm64', '7f454c460201010000000000000000000300b700'],
]) {
  describe(`on ${platform} ${arch}`, () => {
    const pretence = `Object.defineProperties(process, { platform: { value: '${platform}' }, arch: { value: '${arch}' } })`;
    const flags = ['--import', `data:text/javascript,${pretence}`];
    const node = (...args) => spawnSync(process.execPath, [...flags, ...args], { encoding: 'utf8' });
    const native = () => fileWith(Buffer.from(start, 'hex'));

    it('the command line says what is supported', () => {
      for (const args of [
        ['run', native()],
        ['core', native(), native()],
        ['blocks', native()],
      ]) {
        const { status, stderr } = node(COMMAND, ...args);
        assert.match(stderr, MESSAGE, args[0]);
        assert.equal(status, 125);
      }
    });

    it('the adapter does', async () => {
      const client = newClient([process.execPath, ...flags, COMMAND, 'dap']);
      await assert.rejects(client.start({ program: native() }), MESSAGE);
    });

    it('the build does', () => {
      const { status, stderr } = node(join(ROOT, 'scripts/set-up.js'));
      assert.match(stderr, MESSAGE);
      assert.equal(status, 1);
    });

    it('the extension does', () => {
      assert.match(node(require.resolve('./press-f5'), join(ROOT, main)).stdout, MESSAGE);
    });
  });
}
