const assert = require('node:assert/strict');
const { spell, tokenize } = require('../../../../src/expression/syntax/lexer');
const { expectEach } = require('../support');

const textsOf = (source, isRust) =>
  tokenize(source, isRust)
    .slice(0, -1)
    .map(({ text }) => text)
    .join(' ');

describe('the lexer', () => {
  it('gives each token its kind and its column', () => {
    assert.deepEqual(
      tokenize(` größe#12 + 1.5f*$rax L"a\\"b" 'c'`).map(({ kind, text, column }) => [kind, text, column]),
      [
        ['name', 'größe#12', 2],
        ['operator', '+', 11],
        ['number', '1.5f', 13],
        ['operator', '*', 17],
        ['register', '$rax', 18],
        ['string', 'L"a\\"b"', 23],
        ['quoted', "'c'", 31],
        ['end', '', 34],
      ],
    );
  });

  it('takes the longest token in C and C++', () => {
    const table = {
      'x+++++y': 'x ++ ++ + y',
      'a<<=b>>=c<=>d': 'a <<= b >>= c <=> d',
      'p->*m.*n': 'p ->* m .* n',
      '1e+5-.5': '1e+5 - .5',
      "0x1p-2+1'000": "0x1p-2 + 1'000",
      'v[1..2]': 'v [ 1 .. 2 ]',
    };
    expectEach(table, textsOf);
  });

  it("tells Rust's floats from fields, methods and ranges", () => {
    const table = {
      'pair.0.1': 'pair . 0 . 1',
      '1.max(2.)': '1 . max ( 2. )',
      '1..=2': '1 ..= 2',
      '1_000.5e-3f32': '1_000.5e-3f32',
      'r#fn': 'r#fn',
    };
    expectEach(table, (source) => textsOf(source, true));
  });

  it('names the column of what it cannot read', () => {
    const table = {
      'a + "open': 'error: Syntax error at column 5: the quote is not closed.',
      "''": 'error: Syntax error at column 1: the quote is not closed.',
      'a ` b': 'error: Syntax error at column 3: "`" is not expected here.',
    };
    expectEach(table, textsOf);
  });

  it('spells tokens with at most one space between them', () => {
    assert.equal(spell(tokenize('map<unsigned   int,  char*>').slice(0, -1)), 'map<unsigned int, char*>');
  });
});
