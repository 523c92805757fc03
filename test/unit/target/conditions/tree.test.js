const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { CONVERSIONS, OPERATORS } = require('../../../../src/arch/condition');
const { registerNamed } = require('../../../../src/arch/x86-64/registers');
const { toBytecode } = require('../../../../src/target/conditions/bytecode');
const tree = require('../../../../src/target/conditions/tree');

const { apply, choose, compareBytes, constant, convert, fits, load, narrow, plus, register, UNDECIDED } = tree;
const RAX = register(registerNamed('rax'));

describe('building a condition tree', () => {
  it('adds up offsets, and wraps as an address does', () => {
    assert.deepEqual(plus(plus(RAX, 16), -20), apply('add', RAX, constant(2n ** 64n - 4n)));
    assert.equal(plus(plus(RAX, 8), -8), RAX);
    assert.deepEqual(plus(constant(-1), 3), constant(2));
  });

  it('narrows a constant at once', () => {
    assert.deepEqual(narrow(constant(0x1ff), 8, true), constant(-1));
    assert.deepEqual(narrow(constant(-1), 8, false), constant(255));
  });

  it('narrows again only if that can change the value', () => {
    const short = narrow(RAX, 16, true);
    assert.equal(narrow(short, 32, true), short);
    for (const [bits, isSigned] of [
      [8, true],
      [32, false],
    ])
      assert.deepEqual(narrow(short, bits, isSigned), { kind: 'narrow', operand: short, bits, isSigned });
  });

  it('reads general and vector registers, and no others', () => {
    const kinds = ['r9', 'xmm3', 'st0', 'ymm1', 'xmm16'].map((name) => register(registerNamed(name))?.kind);
    assert.deepEqual(kinds, ['register', 'register', undefined, undefined, undefined]);
  });
});

describe('the bytecode of a condition tree', () => {
  /** The names in the helper's `enum operation`, in order. */
  const NAMES = readFileSync(require.resolve('../../../../src/target/helper/io/protocol.h'), 'utf8').match(/\bOP_\w+/g);
  const bytes = (...parts) => Buffer.from(parts.map((part) => (Number.isInteger(part) ? part : NAMES.indexOf(part))));
  const nameOf = (word) => `OP_${word.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
  const U = 'OP_UNDECIDED';

  it('numbers every operator and conversion as the helper does', () => {
    for (const operator of OPERATORS)
      assert.deepEqual(toBytecode(apply(operator, UNDECIDED, UNDECIDED)), bytes(U, U, nameOf(operator)));
    for (const conversion of CONVERSIONS)
      assert.deepEqual(toBytecode(convert(conversion, UNDECIDED)), bytes(U, nameOf(conversion)));
  });

  it('names a register by its word in the set that ptrace gives', () => {
    assert.deepEqual(toBytecode(load(RAX, 3)), bytes('OP_REGISTER', 10, 'OP_LOAD', 3));
    assert.deepEqual(
      toBytecode(fits(register(registerNamed('xmm1')), 7, false)),
      bytes('OP_FLOAT_REGISTER', 22, 'OP_FITS_UNSIGNED', 7),
    );
  });

  it('jumps over the branch that is not chosen', () => {
    const yes = ['OP_REGISTER', 10, 'OP_COMPARE_BYTES', 2, 0, 0, 0, 0x61, 0];
    assert.deepEqual(
      toBytecode(choose(RAX, compareBytes(RAX, Buffer.from('a\0')), UNDECIDED)),
      bytes('OP_REGISTER', 10, 'OP_JUMP_IF_ZERO', 14, 0, 0, 0, ...yes, 'OP_JUMP', 1, 0, 0, 0, U),
    );
  });
});
