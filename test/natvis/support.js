const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { scratchFolder } = require('../support/fixtures');
const { rowsBelow } = require('../values/support');

/** A natvis file with each of `lines` on a line of its own, from the second on. */
function natvisFile(...lines) {
  const path = join(scratchFolder('natvis'), 'own.natvis');
  writeFileSync(path, ['<AutoVisualizer>', ...lines, '</AutoVisualizer>'].join('\n'));
  return path;
}

/** The rows below the value of an expression, as `name = text`. The raw view is left out. */
async function rowsOf(session, expression) {
  const rows = rowsBelow({ name: expression, expression, value: await session.evaluate(expression) }, 10);
  return rows.filter(({ role }) => role !== 'raw').map(({ name, value, summary }) => `${name} = ${summary ?? value}`);
}

async function expectRows(session, table) {
  const actual = {};
  for (const expression of Object.keys(table)) actual[expression] = (await rowsOf(session, expression)).join('; ');
  assert.deepEqual(actual, table);
}

module.exports = { expectRows, natvisFile, rowsOf };
