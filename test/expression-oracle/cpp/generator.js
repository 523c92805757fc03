// The expression oracle's generator for C++. It makes declarations and expressions with little regard for the rules,
// and keeps those that the compiler accepts, so it shares no idea of the language with the debugger.
const { spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { at, fixture, scratchFolder } = require('../../support/fixtures');
const { choices } = require('./choices');
const { describe, spellType } = require('./describe');
const { expressionsFor } = require('./expressions');
const { functionsFor } = require('./functions');
const { mainUnit, otherUnit } = require('./source');

/** A little under half of the expressions compile. */
const SURPLUS = 2.2;
const AMBIGUOUS_CALL = /call (of overloaded|to) .* is ambiguous/;

/** `errorFlags` make the compiler report every error, briefly. */
function cppGenerator(compiler, errorFlags) {
  const build = (seed, count) => {
    const random = choices(`c++ ${seed}`);
    const folder = scratchFolder('oracle');
    const [source, other, program] = ['oracle.cpp', 'other.cpp', 'oracle'].map((name) => join(folder, name));
    const dialect = [
      `-std=c++${seed % 3 ? 20 : 17}`,
      seed % 4 ? '-gdwarf-5' : '-gdwarf-4',
      '-pedantic-errors',
      '-fwrapv',
    ];
    const errorsIn = (path, lines, ...flags) => {
      writeFileSync(path, lines.map(({ text }) => `${text}\n`).join(''));
      return compile(compiler, [...dialect, ...errorFlags, `-I${fixture('expression-oracle')}`, path, ...flags], lines);
    };

    const { kept: functions } = weed(functionsFor(random), (some) => {
      const errors = errorsIn(source, mainUnit(some, [], seed), '-fsyntax-only');
      return errors.size ? errors : errorsIn(other, otherUnit(some), '-c', '-o', `${other}.o`);
    });
    const made = Array.from({ length: count * SURPLUS }, expressionsFor(random, functions));
    const distinct = [...new Map(made.map((expression) => [expression.text, expression])).values()];
    const { kept, rejected } = weed(distinct, (some) =>
      errorsIn(source, mainUnit(functions, some, seed), `${other}.o`, '-o', program),
    );
    const ambiguous = [...rejected].filter(([{ isDecidable }, message]) => isDecidable && AMBIGUOUS_CALL.test(message));
    return {
      program,
      stop: at(source, 'stop'),
      expressions: kept.map(({ text }) => text),
      ambiguous: ambiguous.map(([{ text }]) => text),
    };
  };
  return { needs: [compiler], build, describe, spellType };
}

/** Drops the items that have errors until none has. One error can hide another. */
function weed(items, errorsOf) {
  const rejected = new Map();
  for (;;) {
    const kept = items.filter((item) => !rejected.has(item));
    const errors = errorsOf(kept);
    if (errors.size === 0) return { kept, rejected };
    for (const [item, message] of errors) rejected.set(item, message);
  }
}

/** The first error of each item. One within a template counts against the expression that instantiated it. */
function compile(compiler, flags, lines) {
  const options = { encoding: 'utf8', maxBuffer: 1 << 30, env: { ...process.env, LC_ALL: 'C' } };
  const { status, stderr } = spawnSync(compiler, flags, options);
  const errors = new Map();
  const pattern =
    /(?:oracle|other)\.cpp:(\d+):\d+: +((?:(?:internal compiler )?error|required from here|note: in instantiation of).*)/g;
  for (const [, line, message] of status === 0 ? [] : stderr.matchAll(pattern)) {
    const { item } = lines[line - 1];
    if (item && !errors.has(item)) errors.set(item, message);
  }
  if (status !== 0 && errors.size === 0)
    throw new Error(
      `${compiler} rejects the generated program:\n${stderr
        .match(/.*(error|undefined).*/g)
        ?.slice(0, 20)
        .join('\n')}`,
    );
  return errors;
}

module.exports = {
  gcc: cppGenerator('g++', ['-fdiagnostics-plain-output']),
  clang: cppGenerator('clang++-22', ['-ferror-limit=0', '-fno-caret-diagnostics', '-fno-spell-checking']),
};
