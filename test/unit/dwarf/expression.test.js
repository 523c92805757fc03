const assert = require('node:assert/strict');
const { evaluateLocation, evaluateNumber } = require('../../../src/dwarf/expression/evaluate');
const { OptimizedOut } = require('../../../src/dwarf/expression/stack-value');
const { bytes, cursorOver, u16, u64, uleb } = require('../builders/bytes');
const { die, form, unitOf } = require('../builders/dwarf');

// prettier-ignore
const OP = {
  addr: 0x03, deref: 0x06, constu: 0x10, consts: 0x11, dup: 0x12, drop: 0x13, over: 0x14, pick: 0x15, swap: 0x16,
  rot: 0x17, abs: 0x19, and: 0x1a, div: 0x1b, minus: 0x1c, mod: 0x1d, mul: 0x1e, neg: 0x1f, not: 0x20, or: 0x21,
  plus: 0x22, plus_uconst: 0x23, shl: 0x24, shr: 0x25, shra: 0x26, xor: 0x27, bra: 0x28, eq: 0x29, ge: 0x2a, gt: 0x2b,
  le: 0x2c, lt: 0x2d, ne: 0x2e, skip: 0x2f, regx: 0x90, fbreg: 0x91, bregx: 0x92, piece: 0x93,
  form_tls_address: 0x9b, bit_piece: 0x9d, stack_value: 0x9f, entry_value: 0xa3, convert: 0xa8,
};
const [lit, reg, breg] = [0x30, 0x50, 0x70].map((first) => (number) => first + number);
/** Pushes a number from -64 to 63. */
const small = (value) => [OP.consts, value & 0x7f];

const LOST_REGISTER = 9;

/** Register n holds 0x100 times n, and held n on entry. Each word of memory holds its own address plus one. */
const MACHINE = {
  bias: 0x10000n,
  register(number) {
    if (number === LOST_REGISTER) throw new OptimizedOut();
    return u64(number * 0x100);
  },
  memory: (address, size) => u64(address + 1n).subarray(0, size),
  frameBase: () => 0x7000n,
  entryValue: BigInt,
};

const locationOf = (...code) => evaluateLocation({ code: cursorOver(code) }, MACHINE);
const numberOf = (...code) => BigInt.asIntN(64, evaluateNumber({ code: cursorOver(code) }, MACHINE));

const inRegister = (register) => ({ kind: 'register', register });
const inMemory = (address) => ({ kind: 'memory', address: BigInt(address) });
const value = (number) => ({ kind: 'value', bytes: u64(number) });
const NOWHERE = { kind: 'optimized-out' };
const pieces = (...parts) => ({
  kind: 'pieces',
  pieces: parts.map(([location, bitSize, bitOffset = 0]) => ({ location, bitSize, bitOffset })),
});

describe('a DWARF expression', () => {
  // These are the examples of DWARF 5 §D.1.2, with the top of the stack first.
  for (const [name, operation, after] of [
    ['dup', OP.dup, [17n, 17n, 29n, 1000n]],
    ['drop', OP.drop, [29n, 1000n]],
    ['pick 2', [OP.pick, 2], [1000n, 17n, 29n, 1000n]],
    ['over', OP.over, [29n, 17n, 29n, 1000n]],
    ['swap', OP.swap, [29n, 17n, 1000n]],
    ['rot', OP.rot, [29n, 1000n, 17n]],
  ]) {
    it(`rearranges its stack by ${name}`, () => {
      const entryAt = (depth) => numberOf(OP.constu, uleb(1000), lit(29), lit(17), operation, OP.pick, depth);
      assert.deepEqual([...after.keys()].map(entryAt), after);
      assert.throws(() => entryAt(after.length), /stack runs empty/);
    });
  }

  // These follow the examples of DWARF 5 §D.1.3.
  for (const [what, code, expected] of [
    ['a register', [reg(3)], inRegister(3)],
    ['a register with a high number', [OP.regx, 54], inRegister(54)],
    ['a static variable, moved by the load bias', [OP.addr, u64(0x80d0045c)], inMemory(0x80d1045c)],
    ['an offset from a register', [breg(11), 44], inMemory(0xb00 + 44)],
    ['an offset from the frame base', [OP.fbreg, 0x4e], inMemory(0x7000 - 50)],
    ['a parameter that is passed by reference', [OP.bregx, 54, 32, OP.deref], inMemory(0x3600 + 32 + 1)],
    ['a computed value', [breg(1), 0, breg(2), 0, OP.plus, OP.stack_value], value(0x300)],
    ['a value on entry', [OP.entry_value, 1, reg(5), OP.stack_value], value(5)],
    ['a thread-local variable', [lit(8), OP.form_tls_address], { kind: 'thread-local', offset: 8n }],
    ['nothing, if it is empty', [], NOWHERE],
    [
      'pieces, of which one is missing',
      [reg(0), OP.piece, 4, OP.piece, 4, OP.fbreg, 0x74, OP.piece, 4],
      pieces([inRegister(0), 32], [NOWHERE, 32], [inMemory(0x7000 - 12), 32]),
    ],
    [
      'pieces of bits',
      [reg(0), OP.bit_piece, 1, 31, OP.bit_piece, 7, 0, reg(1), OP.piece, 1],
      pieces([inRegister(0), 1, 31], [NOWHERE, 7], [inRegister(1), 8]),
    ],
  ]) {
    it(`locates ${what}`, () => assert.deepEqual(locationOf(code), expected));
  }

  it('starts with the address of the object that a member is in', () => {
    assert.equal(evaluateNumber({ code: cursorOver(OP.plus_uconst, 4) }, MACHINE, 0x500n), 0x504n);
  });

  it('computes with the signs that §2.5.1.4 gives each operation', () => {
    // prettier-ignore
    const cases = [
      [-7, 2, 'plus', -5n], [-7, 2, 'minus', -9n], [-7, 2, 'mul', -14n], [-7, 2, 'div', -3n], [7, 4, 'mod', 3n],
      [6, 3, 'and', 2n], [6, 3, 'or', 7n], [6, 3, 'xor', 5n],
      [1, 63, 'shl', -(2n ** 63n)], [-8, 1, 'shr', 2n ** 63n - 4n], [-8, 1, 'shra', -4n],
      [-1, 1, 'lt', 1n], [-1, 1, 'gt', 0n], [1, 1, 'le', 1n], [-1, 1, 'ge', 0n], [1, 1, 'eq', 1n], [1, 1, 'ne', 0n],
    ];
    for (const [a, b, name, result] of cases) assert.equal(numberOf(small(a), small(b), OP[name]), result, name);
    const ofMinusFive = (name) => numberOf(small(-5), OP[name]);
    assert.deepEqual(['abs', 'neg', 'not'].map(ofMinusFive), [5n, 5n, 4n]);
  });

  it('computes in a base type that it converts to', () => {
    const float = die('base_type', { encoding: form.data1(4), byte_size: form.data1(8) });
    const unit = unitOf(die('compile_unit', {}, float));
    const toFloat = [OP.convert, unit.root.children()[0].offset];
    const code = cursorOver(lit(5), toFloat, lit(2), toFloat, OP.div, OP.stack_value);
    assert.equal(evaluateLocation({ code, unit }, MACHINE).bytes.readDoubleLE(), 2.5);
  });

  it('branches forward, backward, and to its end', () => {
    const body = bytes(OP.swap, lit(2), OP.mul, OP.swap, lit(1), OP.minus, OP.dup);
    assert.equal(numberOf(lit(1), lit(10), body, OP.bra, u16(-body.length - 3), OP.drop), 1024n);
    assert.equal(numberOf(lit(1), OP.skip, u16(1), lit(2)), 1n);
  });

  it('loses only the piece whose register is lost', () => {
    const code = [lit(8), breg(LOST_REGISTER), 0, OP.div, OP.stack_value, OP.piece, 4, reg(1), OP.piece, 4];
    assert.deepEqual(locationOf(code), pieces([NOWHERE, 32], [inRegister(1), 32]));
  });

  for (const [what, code, error] of [
    ['a division by zero', [lit(1), lit(0), OP.div], OptimizedOut],
    ['an unknown operation', [lit(1), 0x04], /offset 0x1: expression operation 0x4 is unknown/],
    ['an endless loop', [OP.skip, u16(-3)], /never ends/],
    ['a jump before its start', [OP.skip, u16(-4)], /a jump leaves its expression/],
    ['a jump past its end', [lit(1), OP.skip, u16(2), lit(2)], /a jump leaves its expression/],
  ]) {
    it(`gives no value for ${what}`, () => assert.throws(() => locationOf(code), error));
  }
});
