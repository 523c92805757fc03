const assert = require('node:assert/strict');
const {
  generalized,
  keyOf,
  matches,
  patternOf,
} = require('../../../../src/expression/cpp/overload-resolution/patterns');
const { classType, typeOf } = require('../support');

const instance = (name, ...texts) =>
  classType(`${name}<${texts.join(', ')}>`, { templateArguments: texts.map(typeOf) });

/** The pattern of a parameter, recovered from an instance whose template arguments are `given`. */
function recovered(parameter, ...given) {
  const variables = new Map(given.map((each, at) => [at, patternOf(typeof each === 'bigint' ? each : typeOf(each))]));
  return generalized(patternOf(parameter), variables, new Set());
}

/** Asserts what each template parameter is deduced as. */
function assertDeduces(pattern, argument, expected, looseLevels = 0) {
  const bindings = new Map();
  assert.ok(matches(pattern, patternOf(argument), bindings, { looseLevels }), argument.name);
  const keys = expected.map((each) => keyOf(patternOf(typeof each === 'bigint' ? each : typeOf(each))));
  assert.deepEqual(bindings, new Map(keys.entries()));
}

function assertFails(pattern, argument) {
  assert.equal(matches(pattern, patternOf(argument), new Map(), { looseLevels: 0 }), false, argument.name);
}

describe('template argument deduction ([temp.deduct.type])', () => {
  it('finds T in T * and in const T *', () => {
    const [plain, constant] = ['int *', 'const int *'].map((text) => recovered(typeOf(text), 'int'));
    assertDeduces(plain, typeOf('const char *'), ['const char']);
    assertDeduces(plain, typeOf('char **'), ['char *']);
    assertFails(plain, typeOf('char'));
    assertDeduces(constant, typeOf('const char *'), ['char']);
  });

  it("adds const to a pointer's target only where a call may", () => {
    const pattern = recovered(typeOf('const int *'), 'int');
    assertFails(pattern, typeOf('char *'));
    assertDeduces(pattern, typeOf('char *'), ['char'], 2);
  });

  it('finds the element and the bound of an array', () => {
    assertDeduces(recovered(typeOf('int (*)[3]'), 'int', 3n), typeOf('char (*)[20]'), ['char', 20n]);
  });

  it('needs every use of a parameter to agree', () => {
    const pattern = recovered(typeOf('int (*)(int, long, long)'), 'int', 'long');
    assertDeduces(pattern, typeOf('int (*)(int, float, float)'), ['int', 'float']);
    assertFails(pattern, typeOf('char (*)(int, float, float)'));
    assertFails(pattern, typeOf('int (*)(int, char, float)'));
  });

  it('takes equal arguments of an instance for different parameters', () => {
    const pattern = recovered(instance('pair', 'int', 'int'), 'int', 'int');
    assertDeduces(pattern, instance('pair', 'char', 'A'), ['char', 'A']);
    assertFails(pattern, instance('other', 'char', 'A'));
  });

  it('deduces nothing from a parameter that is written as a typedef, but sees through that of an argument', () => {
    assert.equal(recovered(typeOf('Count'), 'int').variable, undefined);
    assertDeduces(recovered(typeOf('long'), 'long'), typeOf('Count'), ['int']);
  });
});
