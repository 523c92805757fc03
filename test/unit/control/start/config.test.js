const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { generatedFiles } = require('../../../../scripts/schema');
const { checkConfig } = require('../../../../src/control/start/config');
const { keysOf } = require('../../../../src/control/start/config-keys');

describe('the table of configuration keys', () => {
  it('agrees with package.json and the types; after a change, run `npm run schema`', async function () {
    this.timeout(60_000);
    for (const [path, text] of await generatedFiles()) assert.equal(readFileSync(path, 'utf8'), text, path);
  });

  it('suggests only values that its checks accept', () => {
    const keys = Object.entries({ ...keysOf('attach'), ...keysOf('launch') });
    const refused = keys.filter(([, { shape, suggested }]) => suggested !== undefined && !shape.accepts(suggested));
    // The editor replaces the suggestion for "pid" with a number.
    assert.deepEqual(
      refused.map(([name]) => name),
      ['pid'],
    );
  });
});

describe('checking a configuration', () => {
  it('drops null, and keeps a key that it does not know', () => {
    assert.deepEqual(checkConfig({ program: 'a', cwd: null, constructor: 1 }), { program: 'a', constructor: 1 });
  });

  it('names the key and what it must be', () => {
    assert.throws(() => checkConfig({ args: ['a', 1] }), /^DebuggerError: "args" must be a list of strings/);
    assert.throws(() => checkConfig({ program: 'a\0b' }), /"program" must be a path\.$/);
    assert.throws(() => checkConfig({ env: { 'A=B': 'c' } }), /"env" must be an object/);
  });

  it("looks at the adapter's keys only for the adapter", () => {
    assert.deepEqual(checkConfig({ console: 'tty' }), { console: 'tty' });
    assert.throws(() => checkConfig({ console: 'tty' }, 'adapter'), /"console" must be one of internalConsole, /);
  });
});
