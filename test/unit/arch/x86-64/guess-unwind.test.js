const assert = require('node:assert/strict');
const { bytesOf, memoryOf, wordsOf } = require('./machine-code');
const { guessUnwinding } = require('../../../../src/arch/x86-64/guess-unwind');
const { registers } = require('../../../../src/arch/x86-64/registers');

const [ENTRY, CALLER, SP] = [0x1000n, 0x2000n, 0x8000n];
/** The caller is a single `call ENTRY`. */
const RETURN_ADDRESS = CALLER + 5n;

/** Unwinds a thread that has run `before`, has `after` still to run, and has `stack` from its stack pointer on. */
function unwind({ before, after, stack, hasSymbol, rbp }) {
  const memory = memoryOf([ENTRY, bytesOf(before + after)], [CALLER, bytesOf('e8fbefffff')], [SP, wordsOf(...stack)]);
  const words = { rsp: SP, rbp };
  const { cfa, homes, isSignalFrame } = guessUnwinding({
    memory,
    pc: ENTRY + BigInt(bytesOf(before).length),
    sp: SP,
    isInCall: false,
    entry: hasSymbol ? ENTRY : undefined,
    word: (register) => words[registers.numbered(register).name],
    homeOf: (register) => ({ kind: 'live', register }),
    isCode: (address) => address >= ENTRY && address < RETURN_ADDRESS,
    endOfFunctionAt: () => undefined,
  });
  /** The offset from the stack pointer at which the caller's register is saved, or else its kind of home. */
  const placeOf = (name) => {
    const home = homes[registers.named(name).number];
    return home?.kind === 'memory' ? Number(home.address - SP) : home?.kind;
  };
  return homes && { cfa: Number(cfa - SP), pc: placeOf('pc'), rbx: placeOf('rbx'), rbp: placeOf('rbp'), isSignalFrame };
}

describe('unwinding x86-64 code that has no call-frame information', () => {
  // push rbx; sub rsp, 0x10
  const PROLOGUE = '53 4883ec10';
  const FRAME = [0n, 0n, 7n, RETURN_ADDRESS];
  const UNWOUND = { cfa: 32, pc: 24, rbx: 16, rbp: 'live', isSignalFrame: false };
  const LOOP_FOR_EVER = 'ebfe';

  it('emulates a function from its entry', () => {
    assert.deepEqual(unwind({ before: PROLOGUE, after: LOOP_FOR_EVER, stack: FRAME, hasSymbol: true }), UNWOUND);
  });

  it('emulates a function without a symbol up to its return, past a stale return address', () => {
    // add rsp, 0x10; pop rbx; ret
    const stack = [RETURN_ADDRESS, ...FRAME.slice(1)];
    assert.deepEqual(unwind({ before: PROLOGUE, after: '4883c410 5b c3', stack }), UNWOUND);
  });

  it('scans the stack for the caller of a function that has no symbol and never returns', () => {
    const stack = [RETURN_ADDRESS, ...FRAME.slice(1)];
    assert.deepEqual(unwind({ before: PROLOGUE, after: LOOP_FOR_EVER, stack }), UNWOUND);
  });

  it('goes by the frame pointer after an alloca', () => {
    // push rbp; mov rbp, rsp; sub rsp, rax
    const frame = { before: '55 4889e5 4829c4', after: LOOP_FOR_EVER, stack: FRAME, hasSymbol: true, rbp: SP + 16n };
    assert.deepEqual(unwind(frame), { ...UNWOUND, rbx: 'live', rbp: 16 });
  });

  it('reads the interrupted registers from the ucontext_t under a signal trampoline', () => {
    // REG_RBP, REG_RBX and REG_RIP are 10, 11 and 16 in <sys/ucontext.h>.
    const [rbp, rbx, pc] = [10, 11, 16].map((index) => 40 + index * 8);
    const unwound = unwind({ before: '', after: '48c7c00f000000 0f05', stack: [0n] });
    assert.deepEqual(unwound, { cfa: 8, pc, rbx, rbp, isSignalFrame: true });
  });

  it('finds no caller where the return address does not follow a call', () => {
    const stack = [0n, 0n, 7n, ENTRY + 1n];
    assert.equal(unwind({ before: PROLOGUE, after: LOOP_FOR_EVER, stack, hasSymbol: true }), undefined);
  });
});
