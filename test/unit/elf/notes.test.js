const assert = require('node:assert/strict');
const { buildIdOf, debugLinkOf, sharedFileLinkOf } = require('../../../src/elf/notes');
const { u16, u32 } = require('../builders/bytes');
const { elfFile } = require('../builders/elf');

const SHT_NOTE = 7;
const withSection = (name, data, type = 1) => elfFile({ sections: [{ name, data, type }] });

describe('what a file says of its debug information', () => {
  // This note has a build id's type but another owner. Its name and its data are each padded to four bytes.
  const foreign = [u32(7), u32(5), u32(3), 'XYZ Co', 0, [1, 2, 3, 4, 5], [0, 0, 0]];

  it("has the build id in the note of GNU's, after any other", () => {
    const own = [u32(4), u32(4), u32(3), 'GNU', [0xde, 0xad, 0xbe, 0xef]];
    assert.equal(buildIdOf(withSection('.note', [foreign, own], SHT_NOTE)), 'deadbeef');
    assert.equal(buildIdOf(withSection('.note', foreign, SHT_NOTE)), undefined);
  });

  it('has the checksum of a debug link at the next multiple of four', () => {
    const link = debugLinkOf(withSection('.gnu_debuglink', ['app.debug', 0, 0, u32(0xcbf43926)]));
    assert.deepEqual(link, { name: 'app.debug', checksum: 0xcbf43926 });
  });

  it("names the shared file in GNU's form or in that of DWARF 5", () => {
    const expected = { path: '../common', id: 'abcd' };
    assert.deepEqual(sharedFileLinkOf(withSection('.gnu_debugaltlink', ['../common', 0xab, 0xcd])), expected);
    assert.deepEqual(sharedFileLinkOf(withSection('.debug_sup', [u16(5), 0, '../common', 2, 0xab, 0xcd])), expected);
  });
});
