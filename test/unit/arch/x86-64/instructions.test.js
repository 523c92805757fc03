const assert = require('node:assert/strict');
const { bytesOf, memoryOf, wordsOf } = require('./machine-code');
const { X86_64 } = require('../../../../src/arch/x86-64/architecture');

const { instructions, linking, registers } = X86_64;
const [PC, BUFFER] = [0x1000n, 0x3000n];
const codeOf = (hex, ...others) => memoryOf([PC, bytesOf(hex)], ...others);
const decode = (hex) => instructions.decode(codeOf(hex), PC);

describe('x86-64 instructions', () => {
  it('have a flow, which for a system call is onward', () => {
    const flows = ['0f05', 'f4', 'ffd0', '7402', 'c3'].map((hex) => decode(hex).flow);
    assert.deepEqual(flows, ['next', 'halt', 'indirect-call', 'branch', 'return']);
  });

  it('are recognised by what compilers use them for', () => {
    const [rbx, rsp] = ['rbx', 'rsp'].map((name) => registers.named(name).number);
    assert.deepEqual(instructions.sourceCopiedBy(decode('4889df')), { register: rbx });
    assert.deepEqual(instructions.sourceCopiedBy(decode('488d7c24f8')), { register: rsp, offset: -8n });
    assert.equal(instructions.sourceCopiedBy(decode('488b3b')), undefined);
    assert.deepEqual(instructions.constantStoredBy(decode('66c740200400')), { offset: 0x20, value: 4 });
    assert.equal(instructions.frameSlotWrittenBy(decode('4889442418')), 0x18);
    assert.equal(instructions.addressUsedBy(decode('bf20104000')), 0x401020n);
  });

  it('reach the same memory when they are displaced', () => {
    // mov eax, [rip+0x100]
    const displaced = instructions.displace(codeOf('8b0500010000'), PC, BUFFER);
    assert.equal(instructions.decode(memoryOf([BUFFER, displaced]), BUFFER).operandAddress, PC + 0x106n);
    assert.deepEqual(displaced.subarray(-8), wordsOf(PC + 6n));
  });

  it('are not displaced out of reach of their operand, or if they record their address', () => {
    assert.equal(instructions.displace(codeOf('8b0500010000'), PC, 1n << 40n), undefined);
    assert.equal(instructions.displace(codeOf('0f05'), PC, BUFFER), undefined);
  });

  it('are emulated in a getter, unless it writes to the object', () => {
    const emulate = (hex) =>
      instructions.emulateGetter(codeOf(hex, [0x5000n, wordsOf(1n, 42n)]), PC, 0x5000n, (to) => to);
    // mov rax, [rdi+8]; ret
    assert.equal(emulate('488b4708 c3'), 42n);
    assert.throws(() => emulate('48894708 c3'), /without running it/);
  });

  it('lead from a PLT stub to its slot', () => {
    // endbr64; bnd jmp [rip+0x100]
    assert.equal(linking.slotOfStub(codeOf('f30f1efa f2ff2500010000'), PC), PC + 0x10bn);
    assert.equal(linking.slotOfStub(codeOf('55 4889e5'), PC), undefined);
  });
});
