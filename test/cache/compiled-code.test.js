// The command starts from V8's compiled form of its bundles, which changes only the speed.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const { dirname, join } = require('node:path');
const { COMMAND } = require('../support/client');
const { scratchFolder } = require('../support/fixtures');
const { entriesOf } = require('./large');

describe('compiled code', () => {
  let copy, cache;

  beforeEach(() => {
    [copy, cache] = [scratchFolder('dist'), scratchFolder('cache')];
    for (const name of fs
      .readdirSync(dirname(COMMAND))
      .filter((file) => /^(scopewalk|index|command|import-module)\.js/.test(file)))
      fs.copyFileSync(join(dirname(COMMAND), name), join(copy, name));
  });

  const help = () =>
    execFileSync(process.execPath, [join(copy, 'scopewalk.js'), '--help'], {
      env: { ...process.env, XDG_CACHE_HOME: cache },
      encoding: 'utf8',
    });
  const fromBuild = () => fs.readdirSync(copy).flatMap((name) => (name.includes('.v8-') ? join(copy, name) : []));

  it('from the build is accepted, so that none is made', () => {
    assert.match(help(), /^Usage: scopewalk/);
    assert.deepEqual(fs.readdirSync(cache), []);
  });

  it('is made once where that from the build is damaged', () => {
    for (const path of fromBuild()) fs.writeFileSync(path, fs.readFileSync(path).fill(7, 1000, 5000));
    const first = help();
    const files = () => entriesOf(cache).map((path) => fs.statSync(path).ino);
    const made = files();
    assert.equal(made.length, 2);
    assert.equal(help(), first);
    assert.deepEqual(files(), made);
  });

  it('is not used for a bundle that has changed, even to the same length', () => {
    const path = join(copy, 'command.js');
    fs.writeFileSync(path, fs.readFileSync(path, 'utf8').replace('serve the Debug', 'SERVE the Debug'));
    assert.match(help(), /SERVE the Debug/);
  });
});
