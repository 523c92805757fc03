// What the tests of history share.
const { readdirSync, readlinkSync } = require('node:fs');
const { compile, lineOf } = require('../support/fixtures');
const { statusOf } = require('../support/processes');
const { launch, runTo } = require('../support/sessions');

/** The processes that history has made of a program, including the one that forks them. */
function copiesOf(program) {
  const runsIt = (pid) => {
    try {
      return readlinkSync(`/proc/${pid}/exe`) === program;
    } catch {
      return false;
    }
  };
  return readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && statusOf(pid, 'Name') === 'scopewalk-copy' && runsIt(pid));
}

/** Launches a fixture, and stops at each of the marks in turn. */
async function through(source, marks, config = {}, options = {}) {
  const session = await launch(compile(source, options), config);
  for (const mark of marks) await runTo(session, source, mark);
  return session;
}

function isAt(session, source, mark) {
  return session.selectedFrame.findSal().line === lineOf(source, mark);
}

module.exports = { copiesOf, isAt, through };
