const assert = require('node:assert/strict');
const { parse, parseType } = require('../../../../src/expression/syntax/parser');
const { bracketed, expectEach, lookupType } = require('../support');

/** Every name of one letter is a variable. */
const inCpp = (source) =>
  bracketed(parse(source, lookupType, { language: 'c++', isVariable: (name) => /^[a-z]$/.test(name) }));

/** From the loosest to the tightest, as in [expr.compound] of the C++ standard. */
const LEVELS = [',', '||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<=>', '<< >>', '+ -', '* / %', '.* ->*'];

describe('the parser of C and C++', () => {
  it('groups every pair of binary operators by precedence, and then from the left', () => {
    const operators = LEVELS.flatMap((level, rank) => level.split(' ').map((text) => ({ text, rank })));
    for (const { text: first, rank } of operators) {
      for (const { text: second, rank: other } of operators) {
        const expected = other > rank ? `(a ${first} (b ${second} c))` : `((a ${first} b) ${second} c)`;
        assert.equal(inCpp(`a ${first} b ${second} c`), expected);
      }
    }
  });

  it('groups assignments and conditionals from the right', () => {
    const table = {
      'a = b += c': '(a = (b += c))',
      'a ? b : c ? d : e': '(a ? b : (c ? d : e))',
      'a ? b, c : d = e': '(a ? (b , c) : (d = e))',
      'a = b || c ? d : e, f': '((a = ((b || c) ? d : e)) , f)',
    };
    expectEach(table, inCpp);
  });

  it('binds postfix operators before prefix ones', () => {
    const table = {
      '*p++': '(*(postfix++ p))',
      '--*p': '(prefix-- (*p))',
      '-a[1].b->c(d, e)': '(-call((((a[1]).b)->c), d, e))',
      '*p.*m': '((*p) .* m)',
      'sizeof a + 1': '(sizeof(a) + 1)',
      'sizeof(int) * 2': '(sizeof(int) * 2)',
      'not a and b': '((!a) && b)',
    };
    expectEach(table, inCpp);
  });

  it('tells a cast from parentheses, and template arguments from comparisons', () => {
    const table = {
      '(Count) - 1': 'cast<Count>((-1))',
      '(n) - 1': '(n - 1)',
      '(A *)p->q': 'cast<A *>((p->q))',
      'static_cast<B &&>(x).y': '(static_cast<B &&>(x).y)',
      'a < b > (c)': '((a < b) > c)',
      'x.n < b >> 1': '((x.n) < (b >> 1))',
      '(a < b >> 1)': '(a < (b >> 1))',
      'make<b>(c)': 'call(make<b>, c)',
      'Outer<Inner<int>>::size >> 1': '(Outer<Inner<int>>::size >> 1)',
      'x.get<0>() < x.n': '(call((x.get<0>)) < (x.n))',
      'x.A::id': '(x.A::id)',
    };
    expectEach(table, inCpp);
  });

  it("reads the debugger's additions", () => {
    const table = {
      '*p@n + 1': '((*p) @ (n + 1))',
      'v[1..]': '(v[1..])',
      'v[..=4]': '(v[..=4])',
      'm[#3]': '(m[#3])',
      "'main.c'::x": "'main.c'::x",
      'total(int)::calls': 'total(int)::calls',
      '$sp - x#12': '($sp - x#12)',
    };
    expectEach(table, inCpp);
  });

  it("reads the standard's examples of type names ([dcl.name])", () => {
    const shapeOf = (type) => [type.kind, ...(type.target ? [shapeOf(type.target)] : [])].join(' ');
    const table = {
      int: 'base',
      'int *': 'pointer base',
      'int *[3]': 'array pointer base',
      'int (*)[3]': 'pointer array base',
      'int (*)(double)': 'pointer function base',
      'int *(*[2])(void)': 'array pointer function pointer base',
      'const char *const': 'qualified pointer qualified base',
      'int (A::*)(int) const': 'member-pointer function base',
    };
    expectEach(table, (text) => shapeOf(parseType(text, lookupType)));
  });

  it('names the column of a mistake', () => {
    const at = (column, problem) => `error: Syntax error at column ${column}: ${problem}.`;
    const table = {
      '': at(1, 'expected a value, but the expression ends'),
      'a +': at(4, 'expected a value, but the expression ends'),
      'a b': at(3, 'expected an operator, but found "b"'),
      'f(a,)': at(5, 'expected a value, but found ")"'),
      '(a': at(3, 'expected ")", but the expression ends'),
      'a ? b c': at(7, 'expected ":", but found "c"'),
      'a->+': at(4, 'expected a name, but found "+"'),
      'static_cast<1>(a)': at(13, 'expected a type, but found "1"'),
      '1 + (Missing *)p': at(6, 'there is no type Missing'),
      '(long float)a': at(2, 'there is no type long float'),
    };
    expectEach(table, inCpp);
  });

  it('refuses what would overflow the stack', () => {
    assert.throws(() => inCpp(`${'!'.repeat(500)}a`), /nested too deeply/);
    assert.throws(() => inCpp(`${'a+'.repeat(1500)}a`), /too long/);
  });
});
