const assert = require('node:assert/strict');
const {
  builtinType,
  CHAR,
  INT,
  RUST_TYPES,
  standardTypedef,
  VOID,
} = require('../../../../src/symtab/types/builtin-types');
const {
  AliasType,
  arrayOf,
  DAMAGED,
  FunctionType,
  PointerType,
  pointerTo,
} = require('../../../../src/symtab/types/type');
const { abbreviate } = require('../../../../src/symtab/types/type-abbreviation');

const constant = (type) => new AliasType('qualified', 'const', () => type);
const functionOf = (result, parameters, isVariadic = false) =>
  new FunctionType(
    () => result,
    () => ({ parameters, isVariadic, noParameters: 'void' }),
  );

describe('the name of a type', () => {
  for (const [name, type] of Object.entries({
    'const char *': pointerTo(constant(CHAR)),
    'char *const': constant(pointerTo(CHAR)),
    'int *[3]': arrayOf(pointerTo(INT), 3),
    'int (*)[3]': pointerTo(arrayOf(INT, 3)),
    'int[2][3]': arrayOf(arrayOf(INT, 3), 2),
    'int (*)(char *, ...)': pointerTo(functionOf(INT, [pointerTo(CHAR)], true)),
    'void (*(*)(int))(void)': pointerTo(functionOf(pointerTo(functionOf(VOID, [])), [INT])),
    '[[u8; 3]; 2]': arrayOf(arrayOf(RUST_TYPES.u8, 3), 2),
  }))
    it(`is ${name}`, () => assert.equal(type.name, name));

  it('has an end where damaged debug information makes a cycle', () => {
    const pointer = new PointerType(() => pointer);
    const alias = new AliasType('typedef', 'loop', () => alias);
    assert.equal(pointer.name, '…');
    assert.equal(alias.resolved, DAMAGED);
  });

  it('finds a built-in type in any order of its words', () => {
    assert.equal(builtinType('long unsigned int').name, 'unsigned long');
    assert.notEqual(builtinType('signed char'), builtinType('char'));
    assert.equal(builtinType('point'), undefined);
    assert.equal(standardTypedef('std::uint16_t').resolved.name, 'unsigned short');
  });
});

describe('an abbreviated type name', () => {
  for (const [full, short] of [
    ['std::__cxx11::basic_string<char, std::char_traits<char>, std::allocator<char> >', 'std::string'],
    ['std::map<int, int, std::less<int>, std::allocator<std::pair<int const, int> > >', 'std::map<int, int>'],
    ['std::set<int, std::less<int>, Pool<int> >', 'std::set<int, std::less<int>, Pool<int>>'],
    ['alloc::vec::Vec<alloc::string::String, alloc::alloc::Global>', 'Vec<String>'],
    ['app::model::User', 'app::model::User'],
  ])
    it(`is ${short}`, () => assert.equal(abbreviate(full), short));
});
