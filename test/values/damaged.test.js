const assert = require('node:assert/strict');
const fc = require('fast-check');
const { childrenOf } = require('scopewalk');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts, LIBRARIES, rowsBelow } = require('./support');

const INVALID = /^<invalid: .{5,60}>$/;

/** How many reads of the program's memory `work` makes, cached or not. It stands in for the time that it takes. */
function readsOf({ program }, work) {
  const { target } = program.host;
  const original = target.readMemory;
  let count = 0;
  target.readMemory = (...args) => (count++, original.apply(target, args));
  try {
    work();
  } finally {
    target.readMemory = original;
  }
  return count;
}

/** What a pane asks for when a row is unfolded. */
function unfold(row) {
  return [row, ...rowsBelow(row, 100)].map(({ value, summary }) => summary ?? String(value));
}

/** Fills the members of `garbage` with small numbers, wild pointers and pointers to itself, and shows each. */
async function checkRandomContents(session) {
  const garbage = await session.evaluate('*garbage').catch(() => session.evaluate('*&garbage'));
  const { address, type } = garbage;
  const count = type.size / 8;
  const near = fc.integer({ min: 0, max: count - 1 }).map((at) => address + BigInt(at * 8));
  const word = fc.oneof(fc.bigInt(0n, 40n), fc.bigInt(0n, 2n ** 36n), fc.bigInt(0n, 2n ** 64n - 1n), near, near);
  const property = fc.property(fc.array(word, { minLength: count, maxLength: count }), (words) => {
    session.program.host.target.writeMemory(address, Buffer.from(BigUint64Array.from(words).buffer));
    for (const row of rowsBelow({ name: 'garbage', value: garbage.live() })) {
      assert.ok(readsOf(session, () => unfold(row)) < 5000, row.name);
    }
  });
  fc.assert(property, { seed: 5, numRuns: 150 });
}

for (const library of ['libstdc++ and GCC', 'libc++']) {
  describe(`damaged and large containers of ${library}`, () => {
    const start = () => stoppedAt('values/damaged.cpp', 'ready', LIBRARIES[library].options);
    before(function () {
      needs(this, ...LIBRARIES[library].needs);
    });

    it('marks what is uninitialised, and still shows it raw', async () => {
      const session = await start();
      const members = rowsBelow({ value: await session.evaluate('garbage') });
      assert.equal(members.length, 11);
      for (const row of members) {
        assert.match(String(row.value), INVALID, row.name);
        assert.deepEqual(
          rowsBelow(row).map(({ name }) => name),
          ['[raw]'],
        );
      }
    });

    it('marks a huge length, and cycles', async () => {
      await expectTexts(await start(), {
        huge: INVALID,
        backwards: '<invalid: its length is -2>',
        loop: '<invalid: its nodes form a cycle>',
        tangle: INVALID,
        'knot[149]': '1',
        'knot[150]': 'error: The value is uninitialized or corrupt: its links do not match.',
        'huge.size()': /^error: The value is uninitialized or corrupt/,
        ring: '{next = {next = {next = {…}}}} (strong 2, weak 0)',
      });
    });

    it('does a bounded amount of work whatever the bytes are', async () => {
      await checkRandomContents(await start());
    });

    it('reads only the page that is asked for, and goes on from the last', async () => {
      const session = await start();
      for (const [name, last] of [
        ['million', '10099'],
        ['large', '-10099'],
      ]) {
        const value = await session.evaluate(name);
        let children;
        assert.ok(readsOf(session, () => (String(value), (children = childrenOf({ name, value })))) < 250);
        const page = (start) => Array.from({ length: 100 }, (_, at) => String(children.element(start + at).value));
        assert.ok(readsOf(session, () => page(0)) < 800);
        page(9900);
        assert.ok(readsOf(session, () => assert.equal(page(10_000).at(-1), last)) < 800);
      }
    });

    it('finds a key in a sorted map without walking it', async () => {
      const session = await start();
      let found;
      assert.ok(readsOf(session, () => (found = session.evaluate('large[99999] + large.count(-1)'))) < 500);
      assert.equal((await found).toBigInt(), 2n ** 64n - 99999n);
    });

    it('cuts a long string short, and shows a list of unknown length a stretch at a time', async () => {
      const session = await start();
      await expectTexts(session, {
        novel: /^"z{4096}"…$/,
        endless: /^\{4, 4, .*\(size over 1000\)$/,
        'endless.size()': '2500',
      });
      const count = (row) =>
        row.name === '[raw]' ? 0 : row.rows ? row.rows().reduce((sum, inner) => sum + count(inner), 0) : 1;
      const rows = rowsBelow({ value: await session.evaluate('endless') });
      assert.deepEqual([rows.length, count({ rows: () => rows })], [1002, 2500]);
    });
  });
}

describe('damaged collections of Rust', () => {
  before(function () {
    needs(this, 'rustc');
  });

  it('marks what is uninitialised, with a bounded amount of work whatever the bytes are', async () => {
    const session = await stoppedAt('values/damaged.rs', 'ready');
    const members = rowsBelow({ value: await session.evaluate('*garbage') });
    assert.equal(members.length, 9);
    for (const { name, value } of members) assert.match(String(value), INVALID, name);
    await checkRandomContents(session);
  });
});
