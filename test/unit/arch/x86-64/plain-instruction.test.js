// A wrong length would have the program run half an instruction, so every encoding is compared with the disassembler.
const assert = require('node:assert/strict');
const { Decoder, DecoderOptions, FlowControl } = require('iced-x86');
const { plainInstruction } = require('../../../../src/arch/x86-64/plain-instruction');

const BYTES = [...Array(256).keys()];
const PREFIXES = [[], [0x41], [0x48], [0x4f]];
/** With a base register, and with none. */
const SIBS = [0x24, 0x25];

function* encodings() {
  for (const prefix of PREFIXES)
    for (const opcode of BYTES)
      for (const modRm of BYTES)
        for (const sib of SIBS) yield Buffer.from([...prefix, opcode, modRm, sib, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
}

function disassemble(code) {
  const decoder = new Decoder(64, code, DecoderOptions.None);
  const decoded = decoder.decode();
  const isPlain = !decoded.isInvalid && !decoded.isIpRelMemoryOperand && decoded.flowControl === FlowControl.Next;
  const { length } = decoded;
  for (const object of [decoded, decoder]) object.free();
  return { length, isPlain };
}

describe('instructions that are moved without the disassembler', () => {
  it('have the length that it gives, and do the same anywhere', () => {
    const known = [...encodings()].filter(plainInstruction);
    assert.ok(known.length > 30_000, `Only ${known.length} are known.`);
    for (const code of known) {
      const { length } = plainInstruction(code);
      assert.deepEqual(disassemble(code), { length, isPlain: true }, code.toString('hex'));
      assert.equal(plainInstruction(code.subarray(0, length - 1)), undefined);
    }
  });
});
