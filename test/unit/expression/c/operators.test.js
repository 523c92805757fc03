const { commonType, promoted } = require('../../../../src/expression/c/promotions');
const { evaluate, expectEach, typeOf, variable } = require('../support');

function typeAndText(source) {
  const value = evaluate(source);
  return `${value.type.name} ${value}`;
}

describe("C++'s arithmetic", () => {
  it('promotes what is narrower than an int ([conv.prom])', () => {
    const table = {
      bool: 'int',
      char: 'int',
      'unsigned short': 'int',
      char16_t: 'int',
      char32_t: 'unsigned int',
      wchar_t: 'int',
      unsigned: 'unsigned int',
      'long long': 'long long',
      float: 'float',
      Plain: 'int',
      Large: 'unsigned int',
      Narrow: 'int',
      A: 'error: The operator + does not apply to a value of type A.',
    };
    expectEach(table, (text) => promoted(variable(text), '+').name);
  });

  it('finds the common type of two operands, in either order ([expr.arith.conv])', () => {
    const table = {
      'int, unsigned': 'unsigned int',
      'unsigned, long': 'long',
      'long, long long': 'long long',
      'unsigned long, long long': 'unsigned long long',
      'unsigned long, __int128': '__int128',
      'unsigned long long, float': 'float',
      'float, double': 'double',
      'double, long double': 'long double',
    };
    const typesIn = (pair) => pair.split(', ').map(typeOf);
    expectEach(table, (pair) => commonType(...typesIn(pair)).name);
    expectEach(table, (pair) => commonType(...typesIn(pair).reverse()).name);
  });

  it('computes in that type', () => {
    const table = {
      '-1 < 1u': 'bool false',
      '-1L < 1u': 'bool true',
      '0u - 1': 'unsigned int 4294967295',
      '(unsigned char)200 + (unsigned char)100': 'int 300',
      '~(unsigned char)1': 'int -2',
      '-7 / 2': 'int -3',
      '-7 % 2': 'int -1',
      '1 << 2L': 'int 4',
      '0.1f + 0.2f': 'float 0.3',
      '0.1 + 0.2': 'double 0.30000000000000004',
      '1 ? 1 : 2.5': 'double 1',
      '(int *)16 + 1 - (int *)4': 'long 4',
      '0 && 1 / 0': 'bool false',
      'sizeof(1 / 0)': 'unsigned long 4',
    };
    expectEach(table, typeAndText);
  });

  it('refuses what has no defined result', () => {
    const table = {
      '1 % 0': 'error: Division by zero.',
      '1 << -1': 'error: A value of type int cannot be shifted by -1 bits.',
      '1.5 % 2': 'error: The operator % does not apply to a value of type double.',
    };
    expectEach(table, typeAndText);
  });

  it('gives an ordering for <=> ([expr.spaceship])', () => {
    const table = {
      '1 <=> 2': 'std::strong_ordering less',
      '2 <=> 2L': 'std::strong_ordering equal',
      '(int *)8 <=> (int *)4': 'std::strong_ordering greater',
      '2 <=> 2.0': 'std::partial_ordering equivalent',
      '(1 <=> 2) < 0': 'bool true',
      '0 < (1.5 <=> 2)': 'bool false',
      'sizeof(1 <=> 2)': 'unsigned long 1',
    };
    expectEach(table, typeAndText);
  });
});
