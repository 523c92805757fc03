const assert = require('node:assert/strict');
const { identifierOf, match, specificityOf } = require('../../../src/natvis/type-pattern');
const { classType, expectEach, typeOf } = require('../expression/support');

/** For `pattern ~ name`, what the wildcards stand for. */
const capturesOf = (text) => match(...text.split(' ~ '))?.map((capture) => capture.text);

describe('the name of a natvis entry', () => {
  it('has a wildcard for one template argument, or at the end for all that are left', () => {
    const table = {
      'Ring ~ Ring': [],
      'Ring ~ app::Ring': undefined,
      'Ring<*> ~ Ring': undefined,
      'Map<*> ~ Map<int, Pair<a, b> >': ['int', 'Pair<a, b>'],
      'Map<*, int> ~ Map<char, int>': ['char'],
      'Map<*, int> ~ Map<char, long, int>': undefined,
      'Map<*, *> ~ Map<char>': undefined,
      'Box<Ring<*>, *> ~ Box<Ring<int>, 4>': ['int', '4'],
      'Table<*>::Row<*> ~ Table<int>::Row<char>': ['int', 'char'],
      'Slot<*> ~ Slot<void (*)(int, char)>': ['void (*)(int, char)'],
      "Tag<*> ~ Tag<','>": ["','"],
    };
    expectEach(table, capturesOf);
  });

  it('matches whichever way a compiler spells the type', () => {
    const table = {
      'Ring<unsigned long> ~ Ring<long unsigned int>': [],
      'Ring<unsigned __int64> ~ Ring<unsigned long>': [],
      'Ring<char*> ~ Ring<char *>': [],
      'Flag<1> ~ Flag<true>': [],
      'Flag<0> ~ Flag<true>': undefined,
      'Span<-1> ~ Span<18446744073709551615>': [],
      'point ~ struct point': [],
      'std::list<*> ~ std::__cxx11::list<int>': ['int'],
      "`anonymous namespace'::Ring ~ (anonymous namespace)::Ring": [],
      'array$<*,*> ~ [u8; 4]': ['u8', '4'],
      'enum2$<app::Shape<*> > ~ app::Shape<u8>': ['u8'],
    };
    expectEach(table, capturesOf);
  });

  it('gives a wildcard its type only if the debug information lists every argument', () => {
    const typesWith = (...templateArguments) =>
      match('Ring<*>', 'Ring<int, 4>', classType('Ring<int, 4>', { templateArguments })).map(({ type }) => type?.name);
    assert.deepEqual(typesWith(typeOf('int'), 4n), ['int', undefined]);
    assert.deepEqual(typesWith(typeOf('int')), [undefined, undefined]);
  });

  it('ranks higher the more it spells out', () => {
    const ranked = ['Map<*>', 'Map<*, *>', 'Map<int, *>', 'Map<Ring<*>, *>', 'Map<int, char>'];
    assert.deepEqual(
      ranked.toReversed().sort((a, b) => specificityOf(a) - specificityOf(b)),
      ranked,
    );
  });

  it('is filed under its last identifier', () => {
    expectEach({ 'app::Table<a::b, *>::Row': 'Row', 'app::Ring<*>': 'Ring', 'struct point': 'point' }, identifierOf);
  });
});
