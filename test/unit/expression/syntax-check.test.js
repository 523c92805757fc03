const assert = require('node:assert/strict');
const { syntaxErrorIn } = require('../../../src/expression/syntax/syntax-check');

describe('finding a syntax error with no frame', () => {
  for (const [language, sound, faulty] of [
    [
      'c',
      ['(T)a > (b)', '(T *)p != (q)', 'sizeof(struct s) > (n)', '(struct s){1}.x'],
      ['a >', '(T)a b', 'a = = 1', '"a'],
    ],
    ['c++', ['a < b && c > d', 'f<int>(1) == 2', 'static_cast<T>(a) < (b)', 'not a'], ['a->', 'f(1,', 'a ? b']],
    ['rust', ['a as T > 1', 'v.len() == 0', '*p as u8 == b.0'], ['a as', 'v[', 'a &&']],
  ]) {
    it(`passes what some meaning of the names makes sound, and nothing else (${language})`, () => {
      for (const source of sound) assert.equal(syntaxErrorIn(source, { language }), undefined, source);
      for (const source of faulty)
        assert.match(syntaxErrorIn(source, { language })?.message ?? '', /^Syntax error/, source);
    });
  }

  it('reports the reading that got furthest', () => {
    assert.match(syntaxErrorIn('(T)a +', { language: 'c' }).message, /column 7: expected a value/);
  });
});
