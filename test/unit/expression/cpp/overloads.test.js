const { chooseOverload } = require('../../../../src/expression/calls/overloads');
const { asRvalue } = require('../../../../src/expression/cpp/categories');
const { implicitConversion } = require('../../../../src/expression/cpp/overload-resolution/conversions');
const { Unresolved } = require('../../../../src/expression/unresolved');
const { evaluate, expectEach, typeOf, variable } = require('../support');

/** `T &` is an lvalue of that type and `T &&` an rvalue. Anything else is a literal. */
function argumentOf(text) {
  const [, type, sigil] = /^(.*?) ?(&&?)$/.exec(text) ?? [];
  if (!type) return evaluate(text);
  return sigil === '&' ? variable(type) : asRvalue(variable(type), 'expiring');
}

/** For `arguments -> parameters | parameters`, the parameters of the overload that the call takes. */
function winnerOf(call) {
  const [inputs, overloads] = call.split(' -> ');
  const callables = overloads
    .split(' | ')
    .map((name) => ({ name, type: typeOf(`void (*)(${name})`).target, entry: () => undefined }));
  try {
    return chooseOverload(callables, inputs.split(', ').map(argumentOf)).name;
  } catch (error) {
    if (!(error instanceof Unresolved)) throw error;
    return /ambiguous|No overload/.exec(error.message)?.[0] ?? error.message;
  }
}

/** The order in which overloads are declared must not matter. */
function expectWinners(table) {
  expectEach(table, winnerOf);
  expectEach(table, (call) => winnerOf(call.replace(/(?<= -> ).*/, (list) => list.split(' | ').reverse().join(' | '))));
}

// The classes are C, derived from B, derived from A.
describe('overload resolution', () => {
  it('prefers an exact match to a promotion, that to a conversion, and that to an ellipsis', () => {
    expectWinners({
      'short & -> short | int': 'short',
      'short & -> int | long': 'int',
      'float & -> double | long double': 'double',
      'Count & -> int | long': 'int',
      '1 -> long | double': 'ambiguous',
      '1.5 -> int | ...': 'int',
      'Plain & -> int | unsigned': 'int',
      'Large & -> int | unsigned': 'unsigned',
      'Narrow & -> short | int': 'short',
      'Scoped & -> int | long': 'No overload',
    });
  });

  it('needs a function that is no worse for any argument (the example of [over.match.best])', () => {
    const overloads = 'const int *, short | int *, int';
    expectWinners({
      [`int * &&, short & -> ${overloads}`]: 'ambiguous',
      [`int * &&, 1L -> ${overloads}`]: 'int *, int',
      [`int * &&, 'c' -> ${overloads}`]: 'int *, int',
    });
  });

  it('ranks reference bindings and qualifiers (the examples of [over.ics.rank])', () => {
    expectWinners({
      'int & -> const int & | const int &&': 'const int &',
      'int && -> const int & | const int &&': 'const int &&',
      'int * && -> const volatile int * | const int *': 'const int *',
      'int & -> const int & | int &': 'int &',
      'int & -> const int & | int': 'ambiguous',
      'const int & -> int & | int &&': 'No overload',
      'long & -> const int & | int &&': 'int &&',
    });
  });

  it('prefers the nearer base, and any base to void and to bool', () => {
    expectWinners({
      'C * & -> A * | B *': 'B *',
      'B & -> A & | B &': 'B &',
      'C & -> A & | B &': 'B &',
      'C & -> A | B': 'B',
      'B * & -> A * | void *': 'A *',
      'int * & -> bool | void *': 'void *',
      '"text" -> bool | const char *': 'const char *',
      'A * & -> B * | C *': 'No overload',
    });
  });

  it('takes only a literal zero or nullptr for a null pointer', () => {
    expectWinners({
      '0 -> int | char *': 'int',
      '0 -> long | char *': 'ambiguous',
      'nullptr -> long | char *': 'char *',
      '1 - 1 -> long | char *': 'long',
    });
  });
});

describe('an implicit conversion', () => {
  function exists(text) {
    const [from, to] = text.split(' -> ');
    return implicitConversion(argumentOf(from), typeOf(to)) !== undefined;
  }

  it('adds qualifiers only below const pointers ([conv.qual])', () => {
    const table = {
      'char ** & -> const char **': false,
      'char ** & -> const char *const *': true,
      'const char * & -> char *': false,
      'const char * & -> void *': false,
      'const char * & -> const void *': true,
      'void * & -> char *': false,
    };
    expectEach(table, exists);
  });

  it('binds references as the examples of [dcl.init.ref] do', () => {
    const table = {
      'double & -> double &': true,
      'B & -> const A &': true,
      '2.0 -> double &': false,
      'int & -> double &': false,
      'B && -> A &&': true,
      '2 -> const double &': true,
      '2 -> double &&': true,
      'const volatile int & -> const int &': false,
      'double & -> double &&': false,
      'int & -> double &&': true,
    };
    expectEach(table, exists);
  });

  it('takes a pointer to a member from a base to a derived class ([conv.mem])', () => {
    expectEach({ 'int A::* & -> int B::*': true, 'int B::* & -> int A::*': false }, exists);
  });
});
