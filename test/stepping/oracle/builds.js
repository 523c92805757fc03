// The programs that the check walks through, and the ways in which each is built.
const { dirname } = require('node:path');
const { compile, fixture } = require('../../support/fixtures');

const PROGRAMS = [
  ['stepping/walk.c', ['gcc', 'clang-22']],
  ['stepping/walk.cpp', ['g++', 'clang++-22']],
  ['stepping/walk.rs', ['rustc']],
];

/** What the check needs to know of a build of one source file. */
function buildOf(source, compiler, level) {
  const flags = [compiler === 'rustc' ? `-Copt-level=${level}` : `-O${level}`];
  const folder = dirname(fixture(source));
  return {
    program: compile(source, { compiler, flags }),
    isUserFile: (file) => file.startsWith(`${folder}/`),
    isGcc: /^g(cc|\+\+)$/.test(compiler),
    isOptimized: level !== '0',
  };
}

function buildsAt(levels) {
  return PROGRAMS.flatMap(([source, compilers]) =>
    compilers.flatMap((compiler) =>
      levels.map((level) => ({
        title: `${compiler} -O${level}`,
        compiler,
        build: () => buildOf(source, compiler, level),
      })),
    ),
  );
}

module.exports = { buildOf, buildsAt };
