const assert = require('node:assert/strict');
const { parse } = require('../../../../src/expression/syntax/parser');
const { bracketed, expectEach, lookupType } = require('../support');

const inRust = (source) => bracketed(parse(source, lookupType, { language: 'rust' }));

/** From the loosest to the tightest, as in "Expression precedence" of the Rust Reference. */
const LEVELS = ['||', '&&', '== != < > <= >=', '|', '^', '&', '<< >>', '+ -', '* / %'];
const COMPARISON = 2;

describe('the parser of Rust', () => {
  it('groups every pair of binary operators by precedence, and then from the left', () => {
    const operators = LEVELS.flatMap((level, rank) => level.split(' ').map((text) => ({ text, rank })));
    for (const { text: first, rank } of operators) {
      // Rust does not chain comparisons.
      const partners = operators.filter((other) => rank !== COMPARISON || other.rank !== COMPARISON);
      for (const { text: second, rank: other } of partners) {
        const expected = other > rank ? `(a ${first} (b ${second} c))` : `((a ${first} b) ${second} c)`;
        assert.equal(inRust(`a ${first} b ${second} c`), expected);
      }
    }
  });

  it('binds `as` after the unary operators and before the binary ones', () => {
    const table = {
      '-a as u8': 'cast<u8>((-a))',
      'a * b as f64': '(a * cast<f64>(b))',
      'a as usize as *const A': 'cast<*const A>(cast<usize>(a))',
      '&&mut a': '(&(&a))',
      '-128i8': '-128',
      '-1i32.abs()': '(-call((1.abs)))',
    };
    expectEach(table, inRust);
  });

  it('reads paths, fields and choices', () => {
    const table = {
      'pair.0.1': '((pair.0).1)',
      'r#type.r#fn': '(type.fn)',
      'largest::<u8>(1, 2)': 'call(largest<u8>, 1, 2)',
      'text.parse::<i32>()': 'call((text.parse<i32>))',
      '<Square as Shape>::area(&s)': 'call(<Square as Shape>::area, (&s))',
      'std::mem::size_of::<u16>()': 'sizeof(u16)',
      'i8::MIN': '-128',
      'if a { 1 } else if b { 2 } else { 3 }': '(a ? 1 : (b ? 2 : 3))',
      'v[1..=2] == [1, 2,]': '((v[1..=2]) == {1, 2})',
    };
    expectEach(table, inRust);
  });

  it('names the column of a mistake', () => {
    const at = (column, problem) => `error: Syntax error at column ${column}: ${problem}.`;
    const table = {
      'a as Missing': at(6, 'there is no type Missing'),
      'p as *u8': at(7, 'expected "const", but found "u8"'),
      'if a { 1 }': at(11, 'expected "else", but the expression ends'),
      'a ? b : c': at(3, 'expected an operator, but found "?"'),
      '1 + 128i8': at(5, '128i8 is too large for its type'),
    };
    expectEach(table, inRust);
  });
});
