// A wrong length would put a trap in the middle of an instruction, so the scanner is compared with the disassembler.
const assert = require('node:assert/strict');
const { Decoder, DecoderOptions } = require('iced-x86');
const { branchesIn, isPadding } = require('../../../../src/arch/x86-64/branches');
const { bytesOf } = require('./machine-code');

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

  it('finds the slot of a call through the global offset table', () => {
    // mov rax, [rip+0x100]; call rax
    assert.equal(branchesIn(bytesOf('488b0500010000 ffd0'), 0x1000)[0].slot, 0x1107);
  });

  it('finds the table of a switch', () => {
    // lea rdx, [rip+0x200]; movsxd rax, [rdx+rax*4]; add rax, rdx; jmp rax
    const [jump] = branchesIn(bytesOf('488d1500020000 48630482 4801d0 ffe0'), 0x1000);
    assert.deepEqual([jump.flow, jump.table], ['indirect-jump', 0x1207]);
  });

  it('takes a long nop for padding, and a short one for code', () => {
    assert.deepEqual(['0f1f4000', '6690', '90'].map(bytesOf).map(isPadding), [true, true, false]);
  });
});
