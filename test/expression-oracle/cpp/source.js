// The text of a generated C++ program. What the compiler may reject has lines of its own, so that an error names it.
const { METHODS } = require('./functions');
const { basesOf, BOX, CLASSES, ENUMS, namespaceOf, OBJECT_TYPES, ownName, stemOf, variables } = require('./types');

/** A function that is never emitted leaves no trace in the debug information, and one in `sizeof` alone would not be. */
const SPECIFIERS = { inline: '[[gnu::used]] inline ', static: '[[gnu::used]] static ' };

/** The member function that each class takes from its first base with a using-declaration. */
const USED_FROM_BASE = METHODS.at(-1);

/** What comes before and after the expressions. Each is a function that they may stand in. */
const PLACES = [
  ['struct Host : Leaf { void run(); }; void Host::run() {', '', '}'],
  ['struct Host : Leaf { void run() const; }; void Host::run() const {', '', '}'],
  ['struct Host : Leaf { void run(); }; void Host::run() {', '[&] {', '}(); }'],
];

function inNamespace(scope, text) {
  return scope ? `namespace ${scope} { ${text} }` : text;
}

function parameterList({ parameters, hasDefault }) {
  const named = parameters.map((type, at) => {
    if (type === '...') return type;
    return type.includes('@') ? type.replace('@', `p${at}`) : `${type} p${at}`;
  });
  return `(${[...named, ...(hasDefault ? ['int = 0'] : [])].join(', ')})`;
}

/** The result tells which overload ran, on what object, and with what arguments. */
function bodyOf({ id, parameters, owner, prefix, changes, returns, isTemplate }) {
  const digests = parameters.flatMap((type, at) =>
    type === '...' ? [] : `${at + 2} * oracle::${type.includes('&') ? 'digestWithPlace' : 'digest'}(p${at})`,
  );
  const self = owner && prefix !== 'static ' ? ['oracle::digestWithPlace(*this)'] : [];
  const mix = [`${id} * 100003L`, ...self, ...digests, ...(isTemplate ? ['sizeof(T) * 7'] : [])].join(' + ');
  const change = changes ? `oracle::change(${owner ? '*this' : 'p0'}, ${(id % 7) + 1}); ` : '';
  return `{ ${change}return (${mix})${returns === 'bool' ? ' % 2' : ''}; }`;
}

function classLines(type, functions) {
  const { bases = [], body = '' } = type;
  const memberLines = (made) => {
    const { prefix = '', returns, name, qualifier, friendOf } = made;
    const signature = `${returns} ${name}${parameterList(made)}`;
    if (friendOf) return [{ item: made, text: `friend ${signature};` }];
    return [{ item: made, text: `${prefix}${signature}${qualifier};` }];
  };
  const scope = namespaceOf(type);
  const [base] = basesOf(type);
  const inherited = functions.find(({ owner, name }) => name === USED_FROM_BASE && base && owner === base);
  return [
    `${scope && `namespace ${scope} { `}struct ${ownName(type)}${bases.length ? ` : ${bases.join(', ')}` : ''} {`,
    `int key = oracle::nextKey(); ${body}`,
    ...(inherited ? [{ item: inherited, text: `using ${base.name}::${USED_FROM_BASE};` }] : []),
    ...functions.filter(({ owner, friendOf }) => (owner ?? friendOf) === type).flatMap(memberLines),
    `};${scope && ' }'}`,
  ];
}

/** One that is `elsewhere` is only declared in the unit that has the expressions. */
function definition(made, isOtherUnit) {
  const { owner, scope, returns, name, qualifier, isTemplate, home } = made;
  const signature = `${name}${parameterList(made)}${qualifier ?? ''}`;
  const isHere = isOtherUnit === (home === 'elsewhere');
  if (!isHere && (owner || isOtherUnit)) return '';
  const rest = `${returns} ${owner ? `${owner.name}::` : ''}${signature}${isHere ? ` ${bodyOf(made)}` : ';'}`;
  if (owner) return `${home === 'inline' ? 'inline ' : ''}${rest}`;
  if (isTemplate) return `template <typename T> ${rest}`;
  return inNamespace(scope, (SPECIFIERS[home] ?? '') + rest);
}

/** Ways to get an object from a call: as a prvalue, as an lvalue and as an xvalue. */
function accessors(type) {
  const [{ name }, stem] = [type, stemOf(type)];
  return (
    `${name} ${stem}Made() { return ${stem}Global; } ${name} &${stem}Same() { return ${stem}Array[0]; } ` +
    `${name} &&${stem}Moved() { return std::move(${stem}Array[1]); }`
  );
}

function typeLines(functions) {
  return [
    '#include "answers.hpp"',
    'typedef unsigned long Count;',
    'namespace units { inline namespace si {} }',
    'namespace far {} namespace near { using namespace far; }',
    'namespace outer { using namespace near; namespace aside {} }',
    ...ENUMS.map(({ declaration }) => declaration),
    ...CLASSES.map((type) => inNamespace(namespaceOf(type), `struct ${ownName(type)};`)),
    BOX,
    ...CLASSES.flatMap((type) => classLines(type, functions)),
  ];
}

/** Each line is `{ text, item }`, where `item` is the function or the expression that it is part of, if any. */
function asLines(parts) {
  return parts.flatMap((part) => (part.item ? part : part.split('\n').map((text) => ({ text }))));
}

/** The unit that defines the functions whose home is `elsewhere`. */
function otherUnit(functions) {
  return asLines([...typeLines(functions), ...functions.map((made) => ({ item: made, text: definition(made, true) }))]);
}

function mainUnit(functions, expressions, seed) {
  const [opening, lambda, closing] = PLACES[seed % 5] ?? PLACES[0];
  const all = variables();
  const declared = (isLocal) => all.filter((each) => Boolean(each.isLocal) === isLocal).map((each) => each.declaration);
  const usingDeclarations = (remainder) =>
    functions
      .filter(({ scope, name }) => scope === 'chosen' && name.slice(1) % 2 === remainder)
      .map((made) => ({ item: made, text: `using chosen::${made.name};` }));
  return asLines([
    ...typeLines(functions),
    ...declared(false),
    ...CLASSES.flatMap(({ after }) => after ?? []),
    ...OBJECT_TYPES.map(accessors),
    ...functions.map((made) => ({ item: made, text: definition(made, false) })),
    ...usingDeclarations(0),
    'namespace outer::inner {',
    opening,
    'using namespace aside;',
    ...usingDeclarations(1),
    ...declared(true),
    lambda,
    'typedef short Item;',
    'constexpr int Depth = 3;',
    'oracle::watch("this", *this);',
    ...all.map(({ name }) => `oracle::watch("${name}", ${name});`),
    // In one block, GCC would report an unknown name only once.
    ...expressions.map((made, index) => ({ item: made, text: `{ oracle::answer(${index}, (${made.text})); }` })),
    'std::fflush(stdout);',
    'return; // @stop',
    closing,
    '}',
    'int main() { outer::inner::Host().run(); }',
  ]);
}

module.exports = { mainUnit, otherUnit };
