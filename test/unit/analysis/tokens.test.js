const assert = require('node:assert/strict');
const { CGrammar, RustGrammar } = require('../../../src/analysis/declaration-scope');
const { tokenize } = require('../../../src/analysis/tokens');

const namesIn = (text, isRust) => tokenize(text, isRust).flatMap((token) => (token.isName ? token.text : []));

describe('the tokens of a source text', () => {
  it('have no names from comments, literals or directives', () => {
    assert.deepEqual(namesIn('#define A \\\n B\na /* b */ "c\\"d" \'e\' R"x(f)")x" 1\'0u // g\nh', false), ['a', 'h']);
    assert.deepEqual(namesIn(`a: &'b r#"c"d"# 'e' f`, true), ['a', 'f']);
  });

  it('have the names in a Rust format string', () => {
    assert.deepEqual(namesIn('println!("{a} {{b}} {c:?}"); f("{d}")', true), ['println', 'a', 'c', 'f']);
  });

  it('count lines from 1, and characters in UTF-16 from 0', () => {
    const { line, character } = tokenize('a\r\n/*😀*/ b', false)[1];
    assert.deepEqual([line, character], [2, 7]);
  });

  it('close a brace that both arms of a conditional open', () => {
    const tokens = tokenize('#if A\nif (a) {\n#else\nif (b) {\n#endif\n}\nafter', false);
    assert.equal(tokens.at(-1).parent, undefined);
    assert.equal(tokens.at(-2).partner.line, 4);
  });
});

describe('the scope of a declaration', () => {
  /** For each `x` after the first, whether the first is in scope there. */
  function visibility(text, isRust) {
    const tokens = tokenize(text, isRust);
    const [declaration, ...uses] = tokens.filter((token) => token.text === 'x');
    const { first, last } = new (isRust ? RustGrammar : CGrammar)(tokens).scopeOf(declaration);
    return uses.map(({ index }) => index >= first && index <= last);
  }

  for (const [text, expected] of [
    ['{ { int x = x; x; } x; }', [true, true, false]],
    ['{ for (int x = 0; x; ) f(x); x; }', [true, true, false]],
    ['{ if (int x = f()) x; else x; x; }', [true, true, false]],
    ['A::A(int x) : b{x} { x; } int y = x;', [true, true, false]],
  ])
    it(`follows C++ in ${text}`, () => assert.deepEqual(visibility(text, false), expected));

  for (const [text, expected] of [
    ['{ let x = x + 1; x } x', [false, true, false]],
    ['{ if let Some(x) = x { x } else { x } }', [false, true, false]],
    ['match y { Some(x) => x, None => x }', [true, false]],
    ['f(|x| x + 1, x)', [true, false]],
  ])
    it(`follows Rust in ${text}`, () => assert.deepEqual(visibility(text, true), expected));
});
