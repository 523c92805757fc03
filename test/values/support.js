// Checking many values at one stop, and walking the tree that a variables pane shows.
const assert = require('node:assert/strict');
const { homedir } = require('node:os');
const { join } = require('node:path');
const { childrenOf, scopesOf } = require('scopewalk');

const CXX = ['-std=c++20', '-w'];

/** The static libc++ is the one that matches its headers. */
const LIBRARIES = {
  'libstdc++ and GCC': { needs: ['g++'], options: { flags: [...CXX, '-latomic'] } },
  'libstdc++ and Clang': { needs: ['clang++-22'], options: { compiler: 'clang++-22', flags: [...CXX, '-latomic'] } },
  'libc++': {
    needs: ['clang++-22', '/usr/lib/llvm-22/include/c++/v1'],
    options: {
      compiler: 'clang++-22',
      flags: [...CXX, '-stdlib=libc++', '-nostdlib++', '-l:libc++.a', '-l:libc++abi.a'],
    },
  },
};

/** Where `.ci/unpack-older-toolchains` puts them. */
const OLDER = join(homedir(), '.cache/scopewalk/older-toolchains');
const OLDEST_RUSTC = join(OLDER, 'rustc-1.63');

function olderLibcxx(version) {
  const root = join(OLDER, `usr/lib/llvm-${version}`);
  const headers = ['-nostdinc++', '-isystem', join(root, 'include/c++/v1')];
  const archives = ['libc++.a', 'libc++abi.a'].map((name) => join(root, 'lib', name));
  const flags = [...CXX, ...headers, '-nostdlib++', ...archives, '-Wl,--allow-multiple-definition'];
  return { needs: ['clang++-22', root], options: { compiler: 'clang++-22', flags } };
}

const OLDER_LIBRARIES = Object.fromEntries([14, 19].map((version) => [`libc++ ${version}`, olderLibcxx(version)]));

/** Evaluates each key in order. Its text, or `error: ` and the message, must equal or match what the key maps to. */
async function expectTexts(session, table, options) {
  const [actual, expected] = [{}, {}];
  for (const [expression, wanted] of Object.entries(table)) {
    const text = await session.evaluate(expression, options).then(String, ({ message }) => `error: ${message}`);
    actual[expression] = text.replace(/0x[\da-f]{9,}/g, '0x…');
    expected[expression] = wanted instanceof RegExp && wanted.test(actual[expression]) ? actual[expression] : wanted;
  }
  assert.deepEqual(actual, expected);
}

function localsOf(frame) {
  return scopesOf(frame)
    .filter(({ kind }) => kind === 'block')
    .flatMap((scope) => scope.rows());
}

/** The rows below a row, with at most `limit` elements. */
function rowsBelow(row, limit = Infinity) {
  if (row.rows) return row.rows();
  const children = childrenOf(row);
  if (!children) return [];
  return [
    ...Array.from({ length: Math.min(children.length, limit) }, (_, at) => children.element(at)),
    ...children.named(),
  ];
}

function textsOf(rows) {
  return Object.fromEntries(rows.map(({ name, value, summary }) => [name, summary ?? String(value)]));
}

/** Checks that the expression of every row, down to `depth`, gives that row's value. Returns how many it checked. */
async function checkExpressions(session, rows, depth) {
  let count = 0;
  assert.equal(
    new Set(rows.map(({ name }) => name)).size,
    rows.length,
    `Names repeat: ${rows.map(({ name }) => name)}`,
  );
  for (const row of rows) {
    if (row.expression) {
      const found = await session
        .evaluate(row.expression, { sideEffects: false })
        .catch((error) => assert.fail(`${row.expression}: ${error.message}`));
      assert.equal(found.address, row.value.address, row.expression);
      assert.equal(String(found), String(row.value), row.expression);
      count++;
    }
    if (depth > 0) count += await checkExpressions(session, rowsBelow(row, 3), row.role === 'raw' ? 0 : depth - 1);
  }
  return count;
}

module.exports = {
  checkExpressions,
  expectTexts,
  LIBRARIES,
  localsOf,
  OLDER_LIBRARIES,
  OLDEST_RUSTC,
  rowsBelow,
  textsOf,
};
