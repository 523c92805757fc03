// Types and values that are built by hand, so that expressions can be tested with no program.
const assert = require('node:assert/strict');
const { evaluateTree } = require('../../../src/expression/evaluate');
const { parse, parseType } = require('../../../src/expression/syntax/parser');
const { DebuggerError } = require('../../../src/support/errors');
const { builtinType } = require('../../../src/symtab/types/builtin-types');
const { AliasType, EnumType, StructType } = require('../../../src/symtab/types/type');
const { ProgramValues } = require('../../../src/values/program-values');
const { Value } = require('../../../src/values/value');

/** A program with no formatters of its own, no types and no memory. With no frame, the language is C++. */
const ORIGIN = { program: { ownObjfiles: [], lookupType: () => undefined, host: { values: new ProgramValues() } } };

/** A class that has only bases and template arguments. */
function classType(name, { bases = [], templateArguments = [] } = {}) {
  const die = { name, children: () => [], has: () => false };
  const fields = bases.map((type) => ({ name: type.name, type, role: 'base', bitOffset: 0, isArtificial: false }));
  return new StructType(name, 'struct', 1, {
    owner: { compunitOf: () => undefined },
    die,
    language: 'c++',
    fields: () => fields,
    variantPart: () => undefined,
    templateArguments: () => templateArguments,
    completion: () => undefined,
  });
}

function enumType(name, underlying, values, isScoped = false) {
  const type = builtinType(underlying);
  const enumerators = values.map((value, at) => ({ name: `${name}${at}`, value }));
  return new EnumType(name, type.size, type.isSigned, enumerators, 'c++', {}, { isScoped, underlying: () => type });
}

const A = classType('A');
const B = classType('B', { bases: [A] });
const C = classType('C', { bases: [B] });

/** The enumerations have the underlying types that GCC and Clang record for the declarations beside them. */
const TYPES = {
  A,
  B,
  C,
  Plain: enumType('Plain', 'unsigned int', [0n, 1n]), // enum Plain { Plain0, Plain1 };
  Large: enumType('Large', 'unsigned int', [0xffff_ffffn]), // enum Large { Large0 = 0xffffffff };
  Narrow: enumType('Narrow', 'short', [0n]), // enum Narrow : short { Narrow0 };
  Scoped: enumType('Scoped', 'int', [0n], true), // enum class Scoped { Scoped0 };
  Count: new AliasType('typedef', 'Count', () => builtinType('int')),
};

const lookupType = (name) => (Object.hasOwn(TYPES, name) ? TYPES[name] : builtinType(name));

const typeOf = (text) => parseType(text, lookupType) ?? assert.fail(`${text} is not a type.`);

/** An lvalue of the type. Its bytes cannot be read. */
const variable = (text) => new Value(ORIGIN, typeOf(text), { kind: 'memory', address: 0x1000n });

/** Evaluates C++ that names no variable. */
const evaluate = (source) => evaluateTree(parse(source, lookupType, { language: 'c++' }), ORIGIN);

/** Each key of `table` must give what it maps to. A refusal gives `error: ` and its message. */
function expectEach(table, compute) {
  const resultOf = (key) => {
    try {
      return compute(key);
    } catch (error) {
      if (!(error instanceof DebuggerError)) throw error;
      return `error: ${error.message}`;
    }
  };
  assert.deepEqual(Object.fromEntries(Object.keys(table).map((key) => [key, resultOf(key)])), table);
}

/** A syntax tree as text, with parentheses around every operation. */
function bracketed(node) {
  if ('resolved' in node) return node.name;
  const of = (part) => (part ? bracketed(part) : '');
  const list = () => node.inputs.map(bracketed).join(', ');
  const texts = {
    literal: () => String(node.content),
    name: () => (node.file ? `'${node.file}'::${node.name}` : node.name),
    register: () => `$${node.name}`,
    member: () => `(${of(node.object)}${node.isArrow ? '->' : '.'}${[...node.classes, node.name].join('::')})`,
    index: () => `(${of(node.object)}[${of(node.index)}])`,
    position: () => `(${of(node.object)}[#${of(node.index)}])`,
    slice: () => `(${of(node.object)}[${of(node.from)}${node.isInclusive ? '..=' : '..'}${of(node.to)}])`,
    call: () => `call(${[node.callee, ...node.inputs].map(bracketed).join(', ')})`,
    unary: () => `(${node.operator}${of(node.operand)})`,
    binary: () => `(${of(node.left)} ${node.operator} ${of(node.right)})`,
    assign: () =>
      node.step
        ? `(${node.step}${node.operator.repeat(2)} ${of(node.left)})`
        : `(${of(node.left)} ${node.operator}= ${of(node.right)})`,
    conditional: () => `(${of(node.test)} ? ${of(node.then)} : ${of(node.otherwise)})`,
    cast: () => `${node.style ?? 'cast'}<${node.type.name}>(${of(node.operand)})`,
    construct: () => `{${list()}}`,
  };
  return texts[node.kind]?.() ?? `${node.kind}(${of(node.operand)})`;
}

module.exports = { bracketed, classType, evaluate, expectEach, lookupType, ORIGIN, typeOf, variable };
