// Random arithmetic, evaluated by the compiler and by the debugger in the same program.
const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const fc = require('fast-check');
const { scratchFolder } = require('../support/fixtures');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');

const COUNT = 1000;
// prettier-ignore
const INTEGERS = [
  '_Bool', 'char', 'signed char', 'unsigned char', 'short', 'unsigned short', 'int', 'unsigned', 'long',
  'unsigned long', 'long long', 'unsigned long long', '__int128', 'unsigned __int128',
];
const FLOATS = ['float', 'double', 'long double'];
const VALUES = ['-7', '0x7fffffff', '0xfedcba9876543210', '3'];

const variables = (types, prefix) =>
  types.flatMap((type, i) => VALUES.map((value, j) => ({ type, value, name: `${prefix}${i}_${j}` })));
const [integerVariables, floatVariables] = [variables(INTEGERS, 'i'), variables(FLOATS, 'f')];
const shaped = (shapes, ...parts) =>
  fc.tuple(fc.constantFrom(...shapes), ...parts).map(([shape, ...texts]) => shape.replace(/_/g, () => texts.shift()));
const between = (operators) => operators.split(' ').flatMap((operator) => [`_ ${operator} _`, `(_ ${operator} _)`]);

/** Nothing in them is undefined, given -fwrapv: divisors and shift counts are masked, and no float becomes an integer. */
const { number } = fc.letrec((tie) => {
  const [integer, real, number] = [tie('integer'), tie('real'), tie('number')];
  const depth = { maxDepth: 4, depthSize: 'max', depthIdentifier: 'expression' };
  return {
    integer: fc.oneof(
      depth,
      fc.oneof(
        fc.constantFrom(
          ...integerVariables.map(({ name }) => name),
          'bits.narrow',
          'bits.negative',
          'bits.full',
          'colour',
          'BLUE',
        ),
        fc.constantFrom(
          '0',
          '1',
          '255',
          '2147483648',
          '0x80000000',
          '017',
          '5u',
          '9L',
          '3ull',
          "'\\377'",
          '0xffffffffffffffff',
        ),
      ),
      shaped(between('+ - * & | ^ && || < >= == !='), integer, integer),
      shaped(between('+ - *'), integer, integer),
      shaped(
        [
          '((_) / ((_) & 126 | 1))',
          '((_) % ((_) & 126 | 1))',
          '((_) / -((_) & 126 | 3))',
          '((_) << ((_) & 31))',
          '((_) >> ((_) & 31))',
          '(_, +(_))',
        ],
        integer,
        integer,
      ),
      shaped(['- _', '~_', '!_', '+ _', 'sizeof(+(_))'], integer),
      shaped(['(_)_'], fc.constantFrom(...INTEGERS), integer),
      shaped(['(_ ? _ : _)'], number, integer, integer),
      shaped(['((_) < (_))', '((_) == (_))', '((_) && (_))'], real, number),
    ),
    real: fc.oneof(
      depth,
      fc.constantFrom(
        ...floatVariables.map(({ name }) => name),
        '0.1',
        '0.1f',
        '0.1L',
        '1e30f',
        '0.0',
        '0x1.8p-3',
        '1e-310',
      ),
      shaped(['(_ + (_))', '(_ - (_))', '(_ * (_))', '(_ / (_))'], real, number),
      shaped(['((_)(_))'], fc.constantFrom(...FLOATS), number),
      shaped(['(- _)'], real),
      shaped(['(_ ? _ : _)'], integer, real, number),
    ),
    number: fc.oneof(integer, integer, real),
  };
});

function programFor(expressions) {
  return [
    ...integerVariables.map(({ type, name, value }) => `${type} ${name} = (${type})${value};`),
    ...floatVariables.map(({ type, name, value }) => `${type} ${name} = ${value} / 3.0L;`),
    'struct { unsigned narrow : 5; int negative : 9; unsigned full : 32; } bits = {29, -200, 4000000000};',
    'enum { RED, BLUE = 9 } colour = BLUE;',
    'int main(void) {',
    ...expressions.map((text, at) => `  __auto_type r${at} = +(${text});`),
    '  return 0; // @end',
    '}',
  ].join('\n');
}

describe('random C expressions', () => {
  for (const [compiler, seed] of [
    ['gcc', 1],
    ['clang-22', 2],
  ]) {
    it(`have the type and the value that ${compiler} gives them`, async function () {
      needs(this, compiler);
      const expressions = fc.sample(number, { seed, numRuns: COUNT });
      const source = join(scratchFolder(), 'random.c');
      writeFileSync(source, programFor(expressions));
      const session = await stoppedAt(source, 'end', {
        compiler,
        flags: ['-w', '-Wno-parentheses', '-fwrapv', '-ffp-contract=off'],
      });
      const describe = async (text) => {
        const value = await session.evaluate(text);
        const { size, isSigned, isInteger } = value.type.resolved;
        return `${value}, as ${size} bytes of ${isInteger ? (isSigned ? 'signed' : 'unsigned') : 'float'}`;
      };
      for (const [at, text] of expressions.entries())
        assert.equal(await describe(`+(${text})`), await describe(`r${at}`), text);
      assert.ok(new Set(expressions).size > COUNT * 0.7);
    });
  }
});
