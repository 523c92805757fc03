const assert = require('node:assert/strict');
const { BaseType } = require('../../../../src/symtab/types/type');
const { floatFormat, formatFloat, fraction, readFloat, writeFloat } = require('../../../../src/values/numbers/floats');

const formatOf = (name, size, format) => floatFormat(new BaseType(name, size, 'float', undefined, { format }), size);
const bytesOf = (digits) => Buffer.from(digits, 'hex').reverse();

/** Each row is a type, its bits as IEEE 754 lays them out, the exact number that rounds to them, and its text. */
const NUMBERS = [
  ['_Float16', '3555', fraction(1n, 3n), '0.3333'],
  ['_Float16', '7bff', 65504, '65500'],
  ['_Float16', '0001', 2 ** -24, '6e-8'],
  ['_Float16', '7c00', 65520, 'inf'],
  ['__bf16', '4049', 3.140625, '3.14'],
  ['float', '3dcccccd', fraction(1n, 10n), '0.1'],
  ['float', '80000000', -0, '-0'],
  ['float', '7fc00000', NaN, 'nan'],
  ['double', '3fd3333333333334', 0.1 + 0.2, '0.30000000000000004'],
  ['long double', '0000000000003ffbcccccccccccccccd', fraction(1n, 10n), '0.1'],
  ['_Float128', '3ffb999999999999999999999999999a', fraction(1n, 10n), '0.1'],
  ['_Decimal32', '32800001', 1, '1'],
  ['_Decimal32', '77f8967f', fraction(9999999n * 10n ** 90n), '9.999999e+96'],
  ['_Decimal32', 'f8000000', -Infinity, '-inf'],
  ['_Decimal64', '31a0000000000001', fraction(1n, 10n), '0.1'],
];

describe('a floating-point number', () => {
  for (const [name, digits, number, text] of NUMBERS)
    it(`is written and shown as the ${name} ${text}`, () => {
      const bytes = bytesOf(digits);
      const format = formatOf(name, bytes.length, name.startsWith('_Decimal') ? 'decimal' : undefined);
      assert.deepEqual(writeFloat(number, format, bytes.length), bytes);
      assert.equal(formatFloat(bytes, format), text);
    });

  it('rounds a tie to the even neighbour', () => {
    const half = formatOf('_Float16', 2);
    assert.deepEqual(
      [2049, 2051].map((number) => readFloat(writeFloat(number, half, 2), half)),
      [2048, 2052],
    );
  });

  it('keeps the trailing zeros of a decimal', () => {
    assert.equal(formatFloat(bytesOf('31800096'), formatOf('_Decimal32', 4, 'decimal')), '1.50');
  });

  it("has a text that JavaScript's own rounding reads back as the same float", () => {
    const [single, bytes] = [formatOf('float', 4), Buffer.alloc(4)];
    for (let bits = 1; bits < 0x7f800000; bits += 4_194_319) {
      bytes.writeUInt32LE(bits);
      assert.equal(Math.fround(Number(formatFloat(bytes, single))), bytes.readFloatLE());
    }
  });
});
