const assert = require('node:assert/strict');
const { TypeFilter } = require('../../../../src/control/exceptions/type-filter');

const TYPEDEFS = { Problem: 'app::Failure' };

describe('TypeFilter', () => {
  for (const [list, lineage, expected] of [
    ['Failure', ['app::Failure'], true],
    ['::Failure', ['app::Failure'], false],
    ['::app::Failure', ['app::Failure'], true],
    ['Failure', ['BadFailure'], false],
    ['Failure', ['Box<app::Failure>'], false],
    ['Problem', ['app::Failure'], true],
    ['std::system_error', ['std::__1::system_error'], true],
    ['std::ios_base::failure', ['std::__ios_failure', 'std::ios_base::failure[abi:cxx11]'], true],
    ['const char *', ['char const*'], true],
    ['char', ['char const*'], false],
    ['int', ['unsigned int'], false],
    ['long, Pair<int, char>', ['Pair<int, char>'], true],
    ['Pair<int,int>', ['Pair<int, char>'], false],
    ['Box<std::vector<int>>', ['Box<std::vector<int, std::allocator<int> > >'], true],
    ['std::basic_string', ['std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >'], true],
    ['Pair', ['Pair<int, char>'], true],
    ['Base, !Derived', ['Derived', 'Base'], false],
    ['Base, !Derived', ['Base'], true],
  ]) {
    it(`"${list}" ${expected ? 'takes' : 'leaves out'} ${lineage[0]}`, () => {
      const isTaken = new TypeFilter(list).accepts(lineage, (name) => TYPEDEFS[name]);
      assert.equal(isTaken, expected);
    });
  }

  it('refuses what is no type', () => {
    for (const list of ['a == 1', 'Box<int', '!', 'std::.*']) assert.throws(() => new TypeFilter(list), /not the name/);
  });
});
