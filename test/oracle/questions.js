// Choosing addresses, and asking GDB and Scopewalk about them. Both answer in one shape.
const { execFileSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const { attempt } = require('scopewalk');
const { scratchFolder } = require('../support/fixtures');
const { seeded } = require('../toolchains/random');

/** Addresses drawn evenly from `.text`. Its bounds come from readelf, so that the choice owes nothing to Scopewalk. */
function randomAddresses(path, count, seed) {
  const sections = execFileSync('readelf', ['--section-headers', '--wide', path], { encoding: 'utf8' });
  const [, start, size] = / \.text +PROGBITS +(\w+) \w+ (\w+)/.exec(sections);
  const random = seeded(seed);
  return Array.from({ length: count }, () => parseInt(start, 16) + random.below(parseInt(size, 16)));
}

/** GDB's Python API has no ranges, so ours are put to the test by asking on both sides of each of their ends. */
function edgesAround(program, addresses) {
  const edges = addresses.flatMap((pc) =>
    (blockAt(program, pc)?.ranges ?? []).flatMap(({ start, end }) => [start - 1n, start, end - 1n, end]),
  );
  return [...new Set(edges.map(Number))];
}

function askGdb(path, addresses) {
  const folder = scratchFolder('oracle');
  const [questions, answers] = [join(folder, 'questions.json'), join(folder, 'answers.json')];
  writeFileSync(questions, JSON.stringify(addresses));
  const quiet = ['-nx', '-batch', '-iex', 'set auto-load off', '-iex', 'set debuginfod enabled off'];
  execFileSync('gdb', [...quiet, '-x', join(__dirname, 'ask-gdb.py'), path], {
    env: { ...process.env, ORACLE_QUESTIONS: questions, ORACLE_ANSWERS: answers },
    stdio: 'pipe',
  });
  return JSON.parse(readFileSync(answers, 'utf8'));
}

function askScopewalk(program, pc) {
  const blocks = [];
  for (let block = blockAt(program, pc); block && !block.isStatic; block = block.superblock) {
    blocks.push({
      function: block.function?.name ?? null,
      linkageName: block.function?.linkageName,
      start: Number(block.start),
      end: Number(block.end),
      symbols: symbolsOf(block),
      block,
    });
  }
  const sal = program.findPcLine(BigInt(pc));
  return { blocks, line: sal.symtab ? placeOf(sal.symtab, sal.line) : null, sal };
}

function placeOf(symtab, line) {
  return `${basename(symtab.filename)}:${line}`;
}

function symbolsOf(block) {
  return [...block].map(({ name, linkageName, addrClass, line = 0, isArgument }) => {
    return { name, linkageName, addrClass, line, isArgument };
  });
}

function blockAt(program, pc) {
  return attempt(() => program.blockForPc(BigInt(pc)));
}

module.exports = { askGdb, askScopewalk, edgesAround, placeOf, randomAddresses, symbolsOf };
