// The expected places are those of the System V psABI for x86-64, §3.2.3.
const assert = require('node:assert/strict');
const { calls } = require('../../../../src/arch/x86-64/calling-convention');
const { registers } = require('../../../../src/arch/x86-64/registers');
const { memoryOf, wordsOf } = require('./machine-code');

const scalar = (kind, size) => ({ kind: 'scalar', size, alignment: size, scalars: [{ kind, offset: 0, size }] });
const [INT, LONG, INT128] = [4, 8, 16].map((size) => scalar('integer', size));
const [FLOAT, DOUBLE] = [4, 8].map((size) => scalar('float', size));
const LONG_DOUBLE = scalar('extended', 16);
const vector = (size) => ({ ...scalar('vector', size), kind: 'vector' });

/** Each member is an offset and a type. */
function struct(size, ...members) {
  const scalars = members.flatMap(([at, type]) => type.scalars.map((part) => ({ ...part, offset: at + part.offset })));
  return { kind: 'aggregate', size, alignment: Math.max(...members.map(([, type]) => type.alignment)), scalars };
}

const nameOf = (number) => registers.numbered(number).name;

function returnedIn(type) {
  const layout = calls.resultLayout(type);
  if (layout === 'memory') return layout;
  return layout.map(({ register, offset, size }) => `${nameOf(register)}:${offset}+${size}`).join(' ');
}

/** Every byte of an argument is its position, counted from 1. Gives the position that is in each register. */
function placed(types, result) {
  const inputs = types.map((type, index) => ({ type, bytes: Buffer.alloc(Math.max(type.size, 8), index + 1) }));
  const { registers: filled, stack } = calls.placeArguments(inputs, result);
  const words = Array.from({ length: Math.ceil(stack.length / 8) }, (_, index) => stack[index * 8]);
  return { ...Object.fromEntries([...filled].map(([number, bytes]) => [nameOf(number), bytes[0]])), stack: words };
}

describe('the x86-64 calling convention', () => {
  const RESULTS = [
    ['an int', INT, 'rax:0+4'],
    ['a 128-bit integer', INT128, 'rax:0+8 rdx:8+8'],
    ['a long double', LONG_DOUBLE, 'st0:0+16'],
    ['a vector', vector(16), 'xmm0:0+16'],
    ['three floats', struct(12, [0, FLOAT], [4, FLOAT], [8, FLOAT]), 'xmm0:0+8 xmm1:8+4'],
    ['a float beside an int', struct(8, [0, FLOAT], [4, INT]), 'rax:0+8'],
    ['a double and a long', struct(16, [0, DOUBLE], [8, LONG]), 'xmm0:0+8 rax:8+8'],
    ['a union of a vector and a long', struct(16, [0, vector(16)], [0, LONG]), 'rax:0+8 xmm0:8+8'],
    ['a union of a long double and a double', struct(16, [0, LONG_DOUBLE], [0, DOUBLE]), 'memory'],
    ['a packed struct', struct(9, [1, LONG]), 'memory'],
    ['three longs', struct(24, [0, LONG], [8, LONG], [16, LONG]), 'memory'],
    ['a class with a destructor', { kind: 'aggregate', size: 8, alignment: 8 }, 'memory'],
    ['a struct of two long doubles', struct(32, [0, LONG_DOUBLE], [16, LONG_DOUBLE]), 'memory'],
    [
      'a complex long double',
      { ...struct(32, [0, LONG_DOUBLE], [16, LONG_DOUBLE]), kind: 'complex' },
      'st0:0+16 st1:16+16',
    ],
  ];
  for (const [what, type, place] of RESULTS)
    it(`returns ${what} in ${place}`, () => assert.equal(returnedIn(type), place));

  it('counts integer and vector registers apart, and tells a variadic function of the latter', () => {
    const mixed = struct(16, [0, INT], [4, INT], [8, DOUBLE]);
    assert.deepEqual(placed([INT, mixed, DOUBLE, INT]), {
      rdi: 1,
      rsi: 2,
      xmm0: 2,
      xmm1: 3,
      rdx: 4,
      rax: 2,
      stack: [],
    });
  });

  it('puts an argument that does not wholly fit on the stack, and leaves its register to the next', () => {
    const { r9, stack } = placed([LONG, LONG, LONG, LONG, LONG, INT128, LONG]);
    assert.deepEqual({ r9, stack }, { r9: 7, stack: [6, 6] });
  });

  it('aligns a long double on the stack', () => {
    const large = struct(24, [0, LONG], [8, LONG], [16, LONG]);
    assert.deepEqual(placed([large, LONG_DOUBLE]).stack, [1, 1, 1, 0, 2, 2]);
  });

  it('passes the address of a result before the arguments', () => {
    assert.deepEqual(placed([INT], 0x77n), { rdi: 0x77, rsi: 1, rax: 0, stack: [] });
  });

  it('refuses a vector that is wider than an SSE register', () => {
    assert.deepEqual([vector(16), vector(32)].map(calls.obstacleTo), [undefined, 'travels in an AVX register']);
  });

  it('finds the return point of a function that it has entered', () => {
    const back = { pc: 0x401234n, sp: 0x8000n };
    const { registers: changed, pushed } = calls.enter(0x402000n, back);
    assert.equal(changed.get(registers.pc), 0x402000n);
    assert.deepEqual(pushed, { address: 0x7ff8n, bytes: wordsOf(back.pc) });
    const memory = memoryOf([pushed.address, pushed.bytes]);
    assert.deepEqual(calls.returnPointAtEntry(memory, { sp: changed.get(registers.sp) }), back);
  });
});
