// Debugging the programs in test/fixtures/unharmed.
const { COMMAND, newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');

const sourceOf = (name) => `unharmed/${name}.c`;
const programOf = (name, options) => compile(sourceOf(name), options);

/** Launches a fixture over DAP, with breakpoints at `marks`. `adapter` is a command to start the adapter with. */
async function debug(name, { marks = [], build, adapter = [], ...config } = {}) {
  const client = newClient([...adapter, process.execPath, COMMAND, 'dap']);
  const program = programOf(name, build);
  await client.start({ program, cwd: scratchFolder(), ...config }, () => client.breakAt(sourceOf(name), ...marks));
  return client;
}

/** Waits for the exit, which must come with no further stop. Gives the status and what the program printed. */
async function endOf(client) {
  return [await client.exitCode(), client.output()];
}

async function continueToEnd(client) {
  return [await client.finish(), client.output()];
}

async function watch(client, ...names) {
  const found = await Promise.all(names.map((name) => client.request('dataBreakpointInfo', { name })));
  const breakpoints = found.map(({ dataId }) => ({ dataId }));
  return (await client.request('setDataBreakpoints', { breakpoints })).breakpoints;
}

module.exports = { continueToEnd, debug, endOf, programOf, sourceOf, watch };
