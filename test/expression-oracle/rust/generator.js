// The expression oracle's generator for Rust. It writes imports and paths at random and keeps those that the compiler
// accepts, so it shares no idea of name resolution with the debugger.
const { execFileSync, spawnSync } = require('node:child_process');
const { copyFileSync, mkdirSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { at, compile, fixture, scratchFolder } = require('../../support/fixtures');
const { choices } = require('../cpp/choices');
const { AT_SOME_SITES, expressionsFor } = require('./expressions');
const { allModules, moduleTree, pathTo, VALUES } = require('./modules');
const { filesOf, siteFor } = require('./source');

/** Some expressions do not compile, and some panic. */
const SURPLUS = 1.35;
const PATHS_TRIED = 500;
const AMBIGUOUS_NAME = /E0659/;

/** A form that uses a path, with the type that it has if the path leads anywhere. */
function pathForm(random) {
  const name = random.pick(Object.keys(VALUES));
  return random.oneOf(
    () => ({ type: VALUES[name], text: pathTo(random, name) }),
    () => ({ type: VALUES[name], text: pathTo(random, name) }),
    () => ({ type: VALUES[name], text: pathTo(random, name) }),
    () => ({ type: 'i32', text: `${pathTo(random, 'scale')}({i32})` }),
    () => ({ type: 'i64', text: `{i32} as ${pathTo(random, 'Word')} as i64` }),
    () => ({ type: 'usize', text: `std::mem::size_of::<${pathTo(random, 'Word')}>()` }),
    () => ({ type: 'u8', text: `${random.chance(85) ? `${pathTo(random, 'Level')}::` : ''}High as u8` }),
  );
}

function build(seed, count) {
  const random = choices(`rust ${seed}`);
  const folder = scratchFolder('oracle');
  const depot = compile('expression-oracle/depot.rs', { flags: ['--crate-type=rlib'], output: 'libdepot.rlib' });
  copyFileSync(fixture('expression-oracle/shapes.rs'), join(folder, 'shapes.rs'));
  const root = moduleTree(random);
  const [home, site] = [random.pick(allModules(root)), siteFor(random, seed)];
  const flags = ['-g', '--edition=2021', `--extern=depot=${depot}`, `-Ccodegen-units=${seed % 2 ? 1 : 16}`];
  if (seed % 5 === 0) flags.push('-Csymbol-mangling-version=v0');

  /** Each item that has had an error, with its message. One error can hide another. */
  const rejected = new Map();
  const weed = (answers, ...more) => {
    for (;;) {
      const all = [...filesOf(root, home, site.lines(answers), site.call)];
      const files = new Map(all.map(([name, lines]) => [name, lines.filter((line) => !rejected.has(line))]));
      const errors = errorsIn(folder, files, [...flags, ...more]);
      if (!errors) return files;
      const before = rejected.size;
      for (const { line, message } of errors) if (typeof line === 'object') rejected.set(line, message);
      if (rejected.size === before) throw new Error(`rustc rejects the program of seed ${seed}: ${errors[0]?.message}`);
    }
  };

  const forms = [...AT_SOME_SITES, ...Array.from({ length: PATHS_TRIED }, () => pathForm(random))];
  const trials = forms.map((form) => ({ form, sample: form.text.replace('{i32}', '1') }));
  for (const trial of trials) trial.text = `|| -> ${trial.form.type} { ${trial.sample} };`;
  weed([], '--emit=metadata');
  weed(trials, '--emit=metadata');
  const paths = trials.filter((trial) => !rejected.has(trial)).map(({ form }) => form);

  const made = new Set(Array.from({ length: count * SURPLUS }, expressionsFor(random, paths)));
  const answers = [...made].map((expression, position) => ({
    expression,
    text: `depot::answer(${position}, &|| ${expression});`,
  }));
  const files = weed(answers);
  const program = join(folder, 'oracle');
  const output = execFileSync(program, { encoding: 'utf8', maxBuffer: 1 << 30 });
  const panicking = new Set([...output.matchAll(/^panic\t(\d+)$/gm)].map(([, position]) => answers[position]));
  const [stopFile] = [...files].find(([, lines]) => lines.some((line) => line.includes?.('@stop')));
  return {
    program,
    stop: at(join(folder, stopFile), 'stop'),
    expressions: answers.filter((one) => !rejected.has(one) && !panicking.has(one)).map(({ expression }) => expression),
    // What panics has no value either.
    ambiguous: [
      ...trials.filter((trial) => AMBIGUOUS_NAME.test(rejected.get(trial))).map(({ sample }) => sample),
      ...[...panicking].map(({ expression }) => expression),
    ],
  };
}

/** Undefined if the files compile. */
function errorsIn(folder, files, flags) {
  for (const [name, lines] of files) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), lines.map((line) => `${line.text ?? line}\n`).join(''));
  }
  const options = { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 30 };
  const { status, stderr } = spawnSync('rustc', [...flags, '--error-format=short', 'oracle.rs'], options);
  if (status === 0) return undefined;
  return [...stderr.matchAll(/^(\S+\.rs):(\d+):\d+: (error.*)/gm)].map(([message, name, number]) => ({
    line: files.get(name)?.[number - 1],
    message,
  }));
}

/** As depot.rs prints it. */
function describe(value) {
  const type = value.type.name;
  if (type === 'char') return { type, value: String(value.toBigInt()) };
  if (!/^f(32|64)$/.test(type)) return { type, value: String(value) };
  const number = value.toNumber();
  return { type, value: Number.isNaN(number) ? 'NaN' : String(new BigUint64Array(Float64Array.of(number).buffer)[0]) };
}

module.exports = { rustc: { needs: ['rustc'], build, describe } };
