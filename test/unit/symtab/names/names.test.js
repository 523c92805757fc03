const assert = require('node:assert/strict');
const {
  canonical,
  isSameName,
  matchesScopes,
  splitArguments,
  splitName,
  templateArgumentsOf,
  withoutArguments,
} = require('../../../../src/symtab/names/names');
const { isSameParameterList, parseName, splitParameters } = require('../../../../src/symtab/names/written-name');
const { shortCppName, withShortLists } = require('../../../../src/symtab/names/short-name');

describe('qualified names', () => {
  it('are split only outside brackets, and not within an operator', () => {
    assert.deepEqual(splitName('::a::b<c::d>::e'), ['', 'a', 'b<c::d>', 'e']);
    assert.deepEqual(splitName('f(a::b)::count'), ['f(a::b)', 'count']);
    assert.deepEqual(splitName('Box<fn() -> a::B>::new'), ['Box<fn() -> a::B>', 'new']);
    assert.deepEqual(splitName('Text::operator std::string'), ['Text', 'operator std::string']);
  });

  it('lose template arguments, but not the brackets of an operator', () => {
    const names = ['max<int>', 'max<>', 'operator<=>', 'operator<', 'operator<<', 'operator<<int>', 'operator<< <int>'];
    assert.deepEqual(names.map(withoutArguments), [
      'max',
      'max',
      'operator<=>',
      'operator<',
      'operator<<',
      'operator<',
      'operator<<',
    ]);
  });

  it('give their template arguments', () => {
    assert.deepEqual(templateArgumentsOf('Map<Pair<int, char>, 3>'), ['Pair<int, char>', '3']);
    assert.deepEqual(templateArgumentsOf('Tuple<>'), []);
    assert.equal(templateArgumentsOf('Point'), undefined);
    assert.deepEqual(splitArguments('void (*)(int, int), long'), ['void (*)(int, int)', 'long']);
  });

  it('match however the compiler spells their arguments', () => {
    assert.equal(canonical('char const *'), canonical('const char*'));
    assert.ok(isSameName('Array<long unsigned int, 3UL>', 'Array<unsigned long,3>', 'exact'));
    assert.ok(!isSameName('Array<int>', 'Array<long>', 'any-arguments'));
    assert.ok(isSameName('max<int>', 'max', 'any-arguments'));
    assert.ok(!isSameName('max<int>', 'max', 'exact'));
  });

  it('may leave out an inline namespace, and outer scopes unless they are anchored', () => {
    const scopes = ['std', '__1', 'vector'].map((name) => ({ name, isOptional: name === '__1' }));
    assert.ok(matchesScopes(scopes, ['std', 'vector'], 'exact', true));
    assert.ok(matchesScopes(scopes, ['vector'], 'exact', false));
    assert.ok(!matchesScopes(scopes, ['vector'], 'exact', true));
    assert.ok(!matchesScopes(scopes, ['std'], 'exact', false));
  });
});

describe('a name as the user writes it', () => {
  it('is split from its parameters', () => {
    assert.deepEqual(splitParameters('A::f(void (*)(int)) const'), {
      name: 'A::f',
      parameters: '(void (*)(int)) const',
    });
    assert.deepEqual(splitParameters('A::operator()'), { name: 'A::operator()' });
    assert.deepEqual(splitParameters('A::operator()(int)'), { name: 'A::operator()', parameters: '(int)' });
  });

  it('may leave out a const after the parameters, but not add one', () => {
    assert.ok(isSameParameterList('() const', '(void)'));
    assert.ok(!isSameParameterList('()', '() const'));
  });

  it('is anchored by a leading ::', () => {
    const { path, isAnchored } = parseName('::geo::area(int)');
    assert.deepEqual([path, isAnchored], [['geo', 'area'], true]);
    assert.equal(parseName('geo::area').isAnchored, false);
  });
});

describe('a short name for the call stack', () => {
  it('leaves out what the standard library fills in', () => {
    assert.equal(
      shortCppName('std::vector<int, std::allocator<int> >::push_back(int const&)'),
      'std::vector<int>::push_back(int const&)',
    );
    assert.equal(shortCppName('label[abi:cxx11](int)'), 'label(int)');
  });

  it("spells both compilers' lambdas alike", () => {
    for (const lambda of ['<lambda(int)>', '(lambda at a.cpp:3:9)'])
      assert.equal(shortCppName(`main::${lambda}::operator()(int)`), 'main::{lambda}::operator()(int)');
  });

  it('drops long arguments first, and then parameters', () => {
    assert.equal(shortCppName(`run<${'Long'.repeat(30)}>(int)`), 'run<…>(int)');
    assert.equal(shortCppName(`run(${'Long'.repeat(30)})`), 'run(…)');
  });

  it('does not take an operator for a bracket', () => {
    assert.equal(withShortLists('Set<Element>::operator<(Set<int>)', 3), 'Set<…>::operator<(Set<int>)');
  });
});
