const assert = require('node:assert/strict');
const { tokenize } = require('../../../../src/expression/syntax/lexer');
const { expandMacros } = require('../../../../src/expression/syntax/macros');
const { expectEach } = require('../support');

/** Gives a function that expands with these definitions, each written as after `#define`. It drops all spaces. */
function expanderOf(...definitions) {
  const macros = definitions.map((definition) => {
    const [, name, list, body] = /^(\w+)(?:\((.*?)\))? ?(.*)$/.exec(definition);
    return { name, parameters: list?.split(/, */).filter(Boolean), body };
  });
  const lookup = (wanted) => macros.find(({ name }) => name === wanted);
  return (source) =>
    expandMacros(tokenize(source), lookup)
      .map(({ text }) => text)
      .join('');
}

// The first three are examples from "Scope of macro definitions" in the C standard.
describe('macros', () => {
  it('are rescanned, but never expanded within themselves', () => {
    const expand = expanderOf(
      ...['x 2', 'f(a) f(x * (a))', 'g f', 'z z[0]', 'h g(~', 'm(a) a(w)', 'w 0,1', 't(a) a'],
      ...['p() int', 'q(x) x', 'r(x,y) x ## y', 'str(x) # x'],
    );
    const table = {
      'f(y+1) + f(f(z)) % t(t(g)(0) + t)(1)': 'f(2*(y+1))+f(2*(f(2*(z[0]))))%f(2*(0))+t(1)',
      'g(x+(3,4)-w) | h 5) & m(f)^m(m)': 'f(2*(2+(3,4)-0,1))|f(2*(~5))&f(2*(0,1))^m(0,1)',
      'p() i[q()] = { q(1), r(2,3), r(4,), r(,5), r(,) }': 'inti[]={1,23,4,5,}',
      'str(hello), str()': '"hello",""',
    };
    expectEach(table, expand);
  });

  it('paste empty arguments away', () => {
    const table = { 't(1,2,3), t(,4,5), t(6,,7), t(8,9,), t(10,,), t(,11,), t(,,12), t(,,)': '123,45,67,89,10,11,12,' };
    expectEach(table, expanderOf('t(x,y,z) x ## y ## z'));
  });

  it('expand an argument unless it is pasted or quoted', () => {
    const expand = expanderOf(
      ...['glue(a, b) a ## b', 'xglue(a, b) glue(a, b)', 'HIGHLOW "hello"', 'LOW LOW ", world"'],
      ...['str(s) # s', 'xstr(s) str(s)', 'FOUR 4'],
    );
    const table = {
      'glue(HIGH, LOW)': '"hello"',
      'xglue(HIGH, LOW)': '"hello"", world"',
      'str(FOUR)': '"FOUR"',
      'xstr(FOUR)': '"4"',
      'str(strncmp("a",  b) == 0)': '"strncmp(\\"a\\", b) == 0"',
    };
    expectEach(table, expand);
  });

  it('take any number of arguments for an ellipsis', () => {
    const table = { 'call(f)': 'f()', 'call(f, 1, (2, 3))': 'f(1,(2,3))', 'named(1, 2)': 'g(1,2)', call: 'call' };
    expectEach(table, expanderOf('call(f, ...) f(__VA_ARGS__)', 'named(rest...) g(rest)'));
  });

  it('report a mistake at the column where the macro is used', () => {
    const table = {
      '1 + MAX(1)': 'error: Syntax error at column 5: the macro MAX takes 2 arguments, not 1.',
      'MAX(1, (2)': 'error: Syntax error at column 1: the arguments of the macro MAX are not closed.',
      '-ODD': 'error: Syntax error at column 2: the macro ODD is not an expression.',
    };
    expectEach(table, expanderOf('MAX(a, b) a > b ? a : b', 'ODD `'));
  });

  it('give up on an expansion that grows exponentially', () => {
    const expand = expanderOf(...Array.from({ length: 40 }, (_, n) => `M${n} M${n + 1} M${n + 1}`));
    assert.throws(() => expand('M0'), /expands to too much/);
  });
});
