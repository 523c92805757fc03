const { execFileSync } = require('node:child_process');
const { renameSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { scopesOf } = require('scopewalk');
const { compile } = require('../support/fixtures');
const { damaged } = require('../toolchains/damage');

function library(source, output, { compiler, flags = [] } = {}) {
  return compile(`thread-local/${source}`, { compiler, output, flags: ['-shared', '-fPIC', ...flags] });
}

/** An expression's value in one thread, with names looked up from the selected frame's block. */
function read(session, thread, name) {
  return thread.newestFrame.readVar(name, session.selectedFrame.block);
}

/** The number in a variable, for each thread in the order in which they started. */
function numbers(session, name) {
  return session.threads.map((thread) => read(session, thread, name).toNumber());
}

function threadLocalRows(frame) {
  return scopesOf(frame)
    .find(({ kind }) => kind === 'thread-local')
    .rows();
}

/** The environment in which a program loads a copy of glibc that `change` has been at. */
function withChangedGlibc(change) {
  const copy = damaged(execFileSync('gcc', ['-print-file-name=libc.so.6'], { encoding: 'utf8' }).trim(), change);
  renameSync(copy, join(dirname(copy), 'libc.so.6'));
  return { LD_LIBRARY_PATH: dirname(copy) };
}

module.exports = { library, numbers, read, threadLocalRows, withChangedGlibc };
