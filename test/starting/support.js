const assert = require('node:assert/strict');
const { mkdirSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { newClient } = require('../support/client');
const { scratchFolder } = require('../support/fixtures');

/** A folder with these files. A script is made executable. */
function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}

/** Launches through the adapter, and gives the client once the program has ended well. */
async function ranToEnd(config) {
  const client = newClient();
  await client.start(config);
  assert.equal(await client.exitCode(), 0, client.output() + client.output('stderr'));
  return client;
}

module.exports = { folderWith, ranToEnd };
