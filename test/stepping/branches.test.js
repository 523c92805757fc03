// A wrong length would put a trap in the middle of an instruction, so the scanner is compared with the disassembler.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { buildSync } = require('esbuild');
const { Decoder, DecoderOptions } = require('iced-x86');
const { scratchFolder } = require('../support/fixtures');

const BYTES = [...Array(256).keys()];
const RETURN = 0xc3;
/** No prefix, the legacy ones, the escapes, and VEX, EVEX and XOP for each of their maps. */
// prettier-ignore
const STARTS = [
  [], [0x66], [0x67], [0x48], [0x66, 0x48], [0x0f], [0x66, 0x0f], [0xf3, 0x0f], [0xf2, 0x48, 0x0f], [0x66, 0x0f, 0x38], [0x66, 0x0f, 0x3a],
  [0xc5, 0xf8], [0xc5, 0xf9], ...[1, 2, 3].map((map) => [0xc4, 0xe0 | map, 0x79]),
  ...[1, 2, 3, 5, 6].map((map) => [0x62, 0xf0 | map, 0x7d, 0x48]), ...[8, 9, 10].map((map) => [0x8f, 0xe0 | map, 0x78]),
];
/** Each kind of operand, and each extension of the opcode. */
const MOD_RMS = [0x00, 0x04, 0x05, 0x44, 0x45, 0x84, 0x85, 0xc0, 0x08, 0x10, 0x18, 0x20, 0x28, 0x30, 0x38, 0xd0, 0xe0];

describe('the scanner of branches', () => {
  let branchesIn;
  before(() => {
    const outfile = join(scratchFolder(), 'branches.js');
    buildSync({
      entryPoints: [join(__dirname, '../../src/target/branches.ts')],
      bundle: true,
      platform: 'node',
      outfile,
    });
    ({ branchesIn } = require(outfile));
  });

  it('agrees with the disassembler on the length of every kind of instruction', () => {
    const wrong = [];
    for (const start of STARTS)
      for (const opcode of BYTES)
        for (const modRm of MOD_RMS) {
          const code = Buffer.from([...start, opcode, modRm, 0x25, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
          const decoder = new Decoder(64, code, DecoderOptions.None);
          const decoded = decoder.decode();
          const whole = Buffer.from([...code.subarray(0, decoded.length), RETURN]);
          if (!decoded.isInvalid && branchesIn(whole, 0).at(-1)?.address !== decoded.length)
            wrong.push(whole.toString('hex'));
          for (const each of [decoded, decoder]) each.free();
        }
    assert.deepEqual(wrong, []);
  });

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
