const { applyRustBinary, castInRust } = require('../../../../src/expression/rust/operators');
const { parse } = require('../../../../src/expression/syntax/parser');
const { makeValue } = require('../../../../src/values/value');
const { expectEach, ORIGIN } = require('../support');

/** Computes one binary operator or one cast, of literals. */
function compute(source) {
  const node = parse(source, () => undefined, { language: 'rust' });
  const valueOf = ({ type, content }) => makeValue(ORIGIN, type, content);
  const result =
    node.kind === 'cast'
      ? castInRust(valueOf(node.operand), node.type)
      : applyRustBinary(node.operator, valueOf(node.left), valueOf(node.right));
  return `${result}${result.type.name}`;
}

describe("Rust's arithmetic", () => {
  it('promotes nothing, and refuses to overflow', () => {
    const table = {
      '200u8 + 55': '255u8',
      '200u8 + 56': 'error: 256 overflows the type u8.',
      '0usize - 1': 'error: -1 overflows the type usize.',
      '-128i8 / -1': 'error: 128 overflows the type i8.',
      '-128i8 % -1': 'error: 128 overflows the type i8.',
      '-7i32 % 2': '-1i32',
      '255u8 << 4': '240u8',
      '1u8 << 8': 'error: A value of type u8 cannot be shifted by 8 bits.',
      '1u8 + 1u16': 'error: The operator + does not apply to u8 and u16; convert one of them with "as".',
    };
    expectEach(table, compute);
  });

  it('truncates an integer and saturates a float in a cast', () => {
    const table = {
      '1234u16 as u8': '210u8',
      '-1i8 as u16': '65535u16',
      '42.9f32 as i32': '42i32',
      '300.0f32 as u8': '255u8',
      '1e999f64 as i32': '2147483647i32',
    };
    expectEach(table, compute);
  });
});
