const { spawnSync } = require('node:child_process');
const { scratchFolder } = require('../support/fixtures');
const { launch } = require('../support/sessions');

/** How the program ends with no debugger, and what it writes to standard error. */
function runAlone(program, args) {
  return spawnSync('sh', ['-c', 'ulimit -c 0; exec "$@"', 'sh', program, ...args], {
    cwd: scratchFolder(),
    encoding: 'utf8',
  });
}

/** A session at the program's first stop. */
async function firstStop(program, args, config) {
  const session = await launch(program, { args, cwd: scratchFolder(), ...config });
  await session.resume();
  return session;
}

function presentedLine(session) {
  return session.selectedFrame.findSal().line;
}

module.exports = { firstStop, presentedLine, runAlone };
