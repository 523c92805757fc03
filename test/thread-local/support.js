const { scopesOf } = require('scopewalk');
const { compile } = require('../support/fixtures');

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

module.exports = { library, numbers, read, threadLocalRows };
