// Compiling the programs in test/fixtures, and finding the lines that they mark with `// @name`.
const { execFileSync } = require('node:child_process');
const { mkdtempSync, readFileSync, realpathSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { basename, extname, join, resolve } = require('node:path');

const COMPILERS = { '.c': 'gcc', '.cpp': 'g++', '.rs': 'rustc' };

const root = realpathSync(mkdtempSync(join(tmpdir(), 'scopewalk-test-')));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

const built = new Map();

/** A new, empty folder that is removed when the tests end. */
function scratchFolder(name = 'scratch') {
  return mkdtempSync(join(root, `${name}-`));
}

function fixture(name) {
  return resolve(__dirname, '../fixtures', name);
}

/** Builds one source file, or a list of them, once per run. Returns the output's path, in a folder of its own. */
function compile(sources, { compiler, flags = [], output } = {}) {
  const paths = [sources].flat().map(fixture);
  const key = JSON.stringify([paths, compiler, flags, output]);
  if (!built.has(key)) {
    const extension = extname(paths[0]);
    const cwd = scratchFolder('build');
    const path = join(cwd, output ?? basename(paths[0], extension));
    const standard = extension === '.rs' ? ['-g', '--edition=2021'] : ['-g', '-pthread'];
    execFileSync(compiler ?? COMPILERS[extension], [...standard, '-o', path, ...paths, ...flags], {
      cwd,
      stdio: 'pipe',
    });
    built.set(key, path);
  }
  return built.get(key);
}

/** The number of the line that ends with the comment `// @mark`, perhaps among other marks. */
function lineOf(source, mark) {
  const lines = readFileSync(fixture(source), 'utf8').split('\n');
  const index = lines.findIndex((line) => /\/\/ (@.*)$/.exec(line)?.[1].split(' ').includes(`@${mark}`));
  if (index < 0) throw new Error(`${source} has no mark @${mark}.`);
  return index + 1;
}

/** The `file:line` of a mark. */
function at(source, mark) {
  return `${fixture(source)}:${lineOf(source, mark)}`;
}

module.exports = { at, compile, fixture, lineOf, scratchFolder };
