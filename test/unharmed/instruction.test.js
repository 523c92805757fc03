// The helper's reading of instructions, against a disassembler's, over the C library's code and seeded random bytes.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const fc = require('fast-check');
const { Decoder, DecoderOptions, EncodingKind, FlowControl, Instruction, Register } = require('iced-x86');
const { compile, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');

const LIBC = '/usr/lib/x86_64-linux-gnu/libc.so.6';
const [LONGEST, RECORD] = [15, 20];
const BASES = { 3: Register.RBX, 6: Register.RSI, 7: Register.RDI };
const INDIRECT = [FlowControl.IndirectBranch, FlowControl.IndirectCall, FlowControl.Return];

/** The valid instructions in `code`, each padded to 15 bytes. */
function instructionsIn(code) {
  const [decoder, decoded, found] = [new Decoder(64, code, DecoderOptions.None), new Instruction(), new Map()];
  while (decoder.canDecode) {
    const start = decoder.position;
    decoder.decodeOut(decoded);
    // Displacements and targets make no difference, and would make most instructions unique.
    const bytes = code.subarray(start, decoder.position);
    if (!decoded.isInvalid)
      found.set(`${decoded.code} ${bytes.toString('hex', 0, 3)}`, Buffer.concat([bytes], LONGEST));
  }
  return [...found.values()];
}

function describeCode(bytes) {
  const decoder = new Decoder(64, bytes, DecoderOptions.None);
  const decoded = decoder.decode();
  const { code, length, flowControl, memoryBase, isIpRelMemoryOperand, encoding } = decoded;
  const registers = Array.from({ length: decoded.opCount }, (_, at) => decoded.opRegister(at));
  const isCall = decoded.isCallNear || decoded.isCallNearIndirect;
  for (const object of [decoded, decoder]) object.free();
  return { code, length, flowControl, memoryBase, isIpRelMemoryOperand, encoding, registers, isCall };
}

function check(instructions) {
  const reader = compile(['unharmed/make-movable.c', '../../src/target/helper/arch/x86-64/instruction.c']);
  const output = execFileSync(reader, { input: Buffer.concat(instructions), maxBuffer: 1 << 26 });
  let rewritten = 0;
  for (const [index, bytes] of instructions.entries()) {
    const record = output.subarray(index * RECORD, (index + 1) * RECORD);
    const [isMovable, isCall, isIndirect, base, length] = record.subarray(LONGEST);
    if (!isMovable) continue;
    const [before, after, name] = [describeCode(bytes), describeCode(record), bytes.toString('hex')];
    assert.notEqual(before.encoding, EncodingKind.XOP, name);
    assert.equal(isCall === 1, before.isCall, name);
    if (isIndirect) assert.ok(INDIRECT.includes(before.flowControl), name);
    assert.equal(base !== 0, before.isIpRelMemoryOperand, name);
    if (!base) continue;
    rewritten++;
    assert.deepEqual([after.code, after.length, after.registers], [before.code, length, before.registers], name);
    assert.ok([BASES[base], BASES[base] - (Register.RAX - Register.EAX)].includes(after.memoryBase), name);
    assert.ok(!before.registers.includes(BASES[base]), name);
  }
  return rewritten;
}

describe('making an instruction movable', () => {
  it('agrees with the disassembler on the C library', function () {
    needs(this, 'objcopy', LIBC);
    const text = join(scratchFolder(), 'text');
    execFileSync('objcopy', ['-O', 'binary', '-j', '.text', LIBC, text]);
    assert.ok(check(instructionsIn(readFileSync(text))) > 300);
  });

  it('agrees with it on every opcode with an operand that is relative to the pc', () => {
    const fixed = ['', '66', '49', '6641', '67', '0f', '660f', 'f30f', '660f38', '660f3a', 'c5c9', 'c5f8'];
    const tails = (length) =>
      fc.sample(fc.uint8Array({ minLength: length, maxLength: length }), { seed: 13, numRuns: 40, unbiased: true });
    const prefixes = [
      ...fixed.map((hex) => Buffer.from(hex, 'hex')),
      ...tails(2).map(([first, second]) => Buffer.of(0xc4, (first & 0xe0) | (1 + (first % 3)), second)),
      ...tails(2).map(([first, second]) => Buffer.of(0x62, (first & 0xf0) | (1 + (first % 3)), second | 4, 0x48)),
    ];
    const candidates = prefixes.flatMap((prefix) =>
      Array.from({ length: 256 * 4 }, (_, n) =>
        Buffer.concat([prefix, Buffer.of(n >> 2, [5, 0x15, 0x35, 0x3d][n & 3])], LONGEST),
      ),
    );
    assert.ok(check(candidates.filter((bytes) => describeCode(bytes).code !== 0)) > 5000);
  });
});
