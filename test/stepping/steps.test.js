const assert = require('node:assert/strict');
const { stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { follow } = require('./support');

describe('a step over', () => {
  for (const compiler of ['g++', 'clang++-22']) {
    it(`stops at each of several inlined calls in a row (${compiler})`, async function () {
      needs(this, compiler);
      const session = await stoppedAt('stepping/inlined.cpp', 'start', { compiler });
      await follow(session, 'next first', 'next second');
      assert.equal(await textOf(session, 'clicks'), '101');
      await follow(session, 'next third', 'next end');
    });
  }

  it('goes round a Rust loop whose body is one line', async function () {
    needs(this, 'rustc');
    const session = await stoppedAt('stepping/shelves.rs', 'body');
    await follow(session, 'next head', 'next body');
    assert.equal(await textOf(session, 'shelf'), '2');
  });

  it('ends after the catch_unwind that catches a panic', async function () {
    needs(this, 'rustc');
    await follow(await stoppedAt('stepping/panics.rs', 'fail'), 'next after');
  });
});
