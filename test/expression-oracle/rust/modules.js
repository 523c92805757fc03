// A random tree of modules that declare and import the same few names, so that only the language's rules tell them apart.
// Every line that may not compile is an item of its own, for the compiler to weed out.

const MODULES = ['shop', 'till', 'yard'];
const VALUES = { LIMIT: 'u32', RATE: 'f64', BIAS: 'i8' };
const ITEMS = [...Object.keys(VALUES), 'scale', 'Word', 'Level'];
/** What an import may be renamed to. A name always keeps its type. */
const ALIASES = { LIMIT: 'CAP', RATE: 'PACE', BIAS: 'TILT', scale: 'grow', Word: 'Unit', Level: 'Rank' };
const DEEPEST = 3;

/** The way to some module, or nothing, with `::` after each part. */
function prefixOf({ pick, several }) {
  const start = pick([[], [], [], ['crate'], ['crate'], ['self'], ['super'], ['super', 'super'], ['depot'], ['annex']]);
  const rest =
    start[0] === 'depot' ? several(0, 1, () => 'inner') : several(0, start.length ? 2 : 1, () => pick(MODULES));
  return [...start, ...rest].map((part) => `${part}::`).join('');
}

/** A path that may or may not lead to `name`. */
function pathTo(random, name) {
  return prefixOf(random) + (random.chance(25) ? ALIASES[name] : name);
}

function definitionOf(random, name) {
  const { below, chance, pick } = random;
  const type = VALUES[name];
  if (name === 'scale') return `fn scale(n: i32) -> i32 { n.wrapping_mul(${2 + below(999)}) }`;
  if (name === 'Word') return `type Word = ${pick(['u8', 'i16', 'u32', 'i64'])};`;
  if (name === 'Level') return `enum Level { Low = ${below(100)}, High }`;
  const number = { u32: () => below(100000), f64: () => `${below(1000)}.${below(100)}`, i8: () => below(200) - 100 }[
    type
  ]();
  if (chance(60)) return `static ${name}: ${type} = ${number};`;
  return `const ${name}: ${type} = ${chance(40) ? `${pathTo(random, name)} / 2${type} + ${type === 'f64' ? '0.1' : '1'}` : number};`;
}

function importOf(random) {
  const { oneOf, pick } = random;
  const [name, other, prefix] = [pick(ITEMS), pick(ITEMS), prefixOf(random) || 'self::'];
  return oneOf(
    () => `use ${prefix}${name};`,
    () => `use ${prefix}${name} as ${ALIASES[name]};`,
    () => `use ${prefix}{${name} as ${ALIASES[name]}, ${other}};`,
    () => `use ${prefix}*;`,
    () => `use ${prefix}${pick(MODULES)}::{self as annex};`,
    () => `use ${prefix}Level::*;`,
  );
}

/** The definitions and imports of one scope. `share` is the chance of each name being defined there, in percent. */
function itemsOf(random, share) {
  const written = [
    ...ITEMS.filter(() => random.chance(share)).map((name) => definitionOf(random, name)),
    ...random.several(2, 7, () => importOf(random)),
  ];
  return written.map((text) => ({ text: (random.chance(80) ? 'pub ' : '') + text }));
}

/** Some modules are inline, and some have a file, in either of the two places that it may be. */
function moduleTree(random, path = []) {
  const names = path.length < DEEPEST ? MODULES.filter(() => random.chance(path.length ? 55 : 90)) : [];
  return {
    path,
    place: random.pick(['inline', 'file', 'folder']),
    items: itemsOf(random, 55),
    children: names.map((name) => moduleTree(random, [...path, name])),
  };
}

function allModules(module) {
  return [module, ...module.children.flatMap(allModules)];
}

module.exports = { allModules, itemsOf, moduleTree, pathTo, VALUES };
