const { tokenize } = require('../../../../src/expression/syntax/lexer');
const { parse } = require('../../../../src/expression/syntax/parser');
const { rustNumberLiteral } = require('../../../../src/expression/syntax/literals');
const { evaluate, expectEach } = require('../support');

const problem = (text) => `error: Syntax error at column 1: ${text}.`;
const bytesIn = (language) => (source) => parse(source, () => undefined, { language }).content.toString('hex');

function typeAndText(source) {
  const value = evaluate(source);
  return `${value.type.name} ${value}`;
}

describe('the literals of C and C++', () => {
  it('give an integer the first type that holds it ([lex.icon])', () => {
    const table = {
      2147483647: 'int 2147483647',
      2147483648: 'long 2147483648',
      '0x7fffffff': 'int 2147483647',
      '0x80000000': 'unsigned int 2147483648',
      '020000000000': 'unsigned int 2147483648',
      '0x100000000': 'long 4294967296',
      '0x8000000000000000': 'unsigned long 9223372036854775808',
      '4294967296u': 'unsigned long 4294967296',
      '1L': 'long 1',
      '1lu': 'unsigned long 1',
      '1ll': 'long long 1',
      '1ULL': 'unsigned long long 1',
      "0b1'010": 'int 10',
      '18446744073709551616': problem('18446744073709551616 is too large for any integer type'),
      '08': problem('08 is not a number'),
      '1uu': problem('1uu is not a number'),
    };
    expectEach(table, typeAndText);
  });

  it('round a floating-point number once, to its own type', () => {
    const table = {
      '1e3': 'double 1000',
      "1'000.062'5": 'double 1000.0625',
      '.5f': 'float 0.5',
      '0x1.8p1': 'double 3',
      '1e999': 'double inf',
      '1e999L': 'long double 1e+999',
      // Just above halfway between two floats. As a double it would be exactly halfway, and then round down to 1.
      '1.00000005960464477539062500001f': 'float 1.0000001',
      '1e': problem('1e is not a number'),
    };
    expectEach(table, typeAndText);
  });

  it('encode characters and strings', () => {
    const table = {
      "'\\n'": '0a',
      "'\\377'": 'ff',
      "L'é'": 'e9000000',
      '"a\\0b"': '61006200',
      '"\\xA" "B"': '0a4200',
      '"\\u00e9"': 'c3a900',
      'u"😀"': '3dd800de0000',
      '"\\U00110000"': problem('\\U00110000 is not a character'),
    };
    expectEach(table, bytesIn('c++'));
  });
});

describe('the literals of Rust', () => {
  it('have the type of their suffix, or else an open one', () => {
    const table = {
      '1_000': '{integer}',
      '0xffu8': 'u8',
      '0x01_f32': '{integer}',
      '0o17_i64': 'i64',
      '2.': '{float}',
      '5f32': 'f32',
      '1e3f64': 'f64',
      '256u8': problem('256u8 is too large for its type'),
      '0b102': problem('0b102 is not a number'),
    };
    expectEach(table, (source) => rustNumberLiteral(tokenize(source, true)[0]).type.name);
  });

  it("take only Rust's escapes", () => {
    const table = {
      "'\\u{1F600}'": '00f60100',
      "b'\\xff'": 'ff',
      '"a\\\n   b"': '616200',
      '"\\x80"': problem('\\x80 is not a character in Rust'),
      '"\\u{d800}"': problem('\\u{d800} is not a character in Rust'),
      '"\\a"': problem('\\a is not a character in Rust'),
    };
    expectEach(table, bytesIn('rust'));
  });
});
