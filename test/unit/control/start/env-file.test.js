const assert = require('node:assert/strict');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { readEnvFile } = require('../../../../src/control/start/env-file');

describe('an env file', () => {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'scopewalk-env-'))));
  after(() => rmSync(folder, { recursive: true }));

  function read(contents) {
    writeFileSync(join(folder, '.env'), contents);
    return readEnvFile(join(folder, '.env'));
  }

  const utf16 = () => Buffer.from('\uFEFFA=é', 'utf16le');

  for (const [title, contents, expected] of [
    ['plain and empty values', 'A=1\nB = two words \nC=\nD=x=y', { A: '1', B: 'two words', C: '', D: 'x=y' }],
    ['comments and blank lines', '# note\n   \nA=1 # one\nB=a#b', { A: '1', B: 'a#b' }],
    ['export', 'export A=1\nexport=2', { A: '1', export: '2' }],
    ['escapes in double quotes', 'A="a\\n\\"b\\" # c" # d', { A: 'a\n"b" # c' }],
    ['single quotes, which escape nothing', "A='$B\\n'", { A: '$B\\n' }],
    ['a quoted value of several lines', 'A="1\n2"\nB=3', { A: '1\n2', B: '3' }],
    ['a name that comes twice', 'A=1\nA=2', { A: '2' }],
    ['a byte-order mark and CR LF', '\uFEFFA=1\r\nB=2\r\n', { A: '1', B: '2' }],
    ['little-endian UTF-16', utf16(), { A: 'é' }],
    ['big-endian UTF-16', utf16().swap16(), { A: 'é' }],
  ]) {
    it(`may have ${title}`, () => assert.deepEqual(read(contents), expected));
  }

  for (const [title, contents, message] of [
    ['a line with no value', 'A=1\nB\n', /Line 2 of .* is not NAME=value/],
    ['a quote that is never closed', 'A="1\nB=2', /Line 1 of .* is not NAME=value/],
    ['another encoding', Buffer.from('A=é', 'latin1'), /save it as UTF-8/],
  ]) {
    it(`is refused for ${title}`, () => assert.throws(() => read(contents), message));
  }
});
