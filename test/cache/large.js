// A library with enough debug information to be indexed in the background and cached, and ways to look into it.
const { execFileSync } = require('node:child_process');
const { readdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { compile, scratchFolder } = require('../support/fixtures');

const UNITS = 6;
const MEMBERS = 16_000;
const folder = scratchFolder('large');

/** Each unit runs one inlined copy of the function `name` as the library is loaded. */
function sourceOf(unit, name) {
  const path = join(folder, `${name}${unit}.c`);
  const members = Array.from({ length: MEMBERS }, (_, index) => `int member_${unit}_${index};`);
  const lines = [
    `struct wide${unit} { ${members.join(' ')} } wide${unit};`,
    `static inline __attribute__((always_inline)) void ${name}(int unit) {`,
    `  wide${unit}.member_${unit}_7 = unit;`,
    '}',
    `static inline __attribute__((always_inline)) int only_in_${unit}(int n) { return n + 1; }`,
    `static inline __attribute__((always_inline)) int q${unit}(int n) { return only_in_${unit}(n) + only_in_${unit}(2); }`,
    `int calls${unit}(int n) { return q${unit}(n) + q${unit}(3); }`,
    `__attribute__((constructor)) void start${unit}(void) { ${name}(${unit}); }`,
  ];
  writeFileSync(path, lines.join('\n'));
  return path;
}

function largeLibrary({ name = 'early', flags = [], isPacked = true } = {}) {
  const sources = Array.from({ length: UNITS }, (_, unit) => sourceOf(unit, name));
  return compile(sources, { flags: ['-shared', '-fPIC', ...(isPacked ? ['-gz'] : []), ...flags], output: 'large.so' });
}

const QUERY = `
  const [engine, path, name] = process.argv.slice(1);
  require(engine).openProgram(path).then((program) => console.log(JSON.stringify({
    places: program.decodeLine(name).map((place) => place.pc + ' ' + place.line),
    size: program.lookupType('struct wide3').size,
    variables: program.searchSymbols('', 'variables').map((symbol) => symbol.name),
    warnings: program.warnings,
  })));`;

/** What a process of its own finds in the library, which it indexes at once if `cache` does not have it. */
function query(library, cache, name = 'early') {
  const options = { env: { ...process.env, XDG_CACHE_HOME: cache }, stdio: 'pipe' };
  return JSON.parse(
    execFileSync(process.execPath, ['-e', QUERY, require.resolve('scopewalk'), library, name], options),
  );
}

function entriesOf(cache) {
  const symbols = join(cache, 'scopewalk/symbols');
  return readdirSync(symbols).map((name) => join(symbols, name));
}

module.exports = { entriesOf, largeLibrary, MEMBERS, query, sourceOf, UNITS };
