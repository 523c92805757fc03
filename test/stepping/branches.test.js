// A wrong length would put a trap in the middle of an instruction, so the scanner is compared with the disassembler.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Decoder, DecoderOptions } = require('iced-x86');
const { branchesIn } = require('../../src/arch/x86-64/branches');
const { scratchFolder } = require('../support/fixtures');

describe('the scanner of branches', () => {
  it('finds the same direct jumps and calls in the C library as the disassembler', () => {
    const library = execFileSync('gcc', ['-print-file-name=libc.so.6'], { encoding: 'utf8' }).trim();
    const text = join(scratchFolder(), 'text');
    execFileSync('objcopy', ['-O', 'binary', '--only-section=.text', library, text]);
    const code = readFileSync(text);
    const decoder = new Decoder(64, code, DecoderOptions.None);
    const expected = [];
    for (const decoded = decoder.decode(); decoder.canDecode; decoder.decodeOut(decoded)) {
      const isDirect = decoded.isJccShortOrNear || decoded.isJmpShortOrNear || decoded.isCallNear || decoded.isJcxShort;
      if (isDirect) expected.push(`${decoded.ip} ${BigInt.asIntN(64, decoded.nearBranchTarget)}`);
    }
    const found = branchesIn(code, 0).filter(({ target }) => target !== undefined);
    assert.ok(expected.length > 10_000);
    assert.deepEqual(
      found.map(({ address, target }) => `${address} ${target}`),
      expected,
    );
  });
});
