const assert = require('node:assert/strict');
const { attempt, ignore } = require('../../../src/support/errors');
const { blocking, ifReady, waitFor, whenReady } = require('../../../src/support/not-ready');

/** A read that says how it got its answer. */
function slowRead() {
  let isLoaded = false;
  return () => {
    if (isLoaded) return 'waited';
    waitFor(() => Promise.resolve().then(() => (isLoaded = true)));
    return 'blocked';
  };
}

describe('waiting for a read', () => {
  it('happens only within whenReady', async () => {
    assert.equal(slowRead()(), 'blocked');
    assert.equal(await whenReady(slowRead()), 'waited');
    assert.equal(
      whenReady(() => blocking(slowRead())),
      'blocked',
    );
    assert.equal(ifReady(slowRead()), undefined);
  });

  it('is not swallowed as a failure', async () => {
    const [first, second] = [slowRead(), slowRead()];
    assert.equal(await whenReady(() => attempt(first)), 'waited');
    assert.equal(await whenReady(() => new Promise((resolve) => resolve(second())).catch(ignore)), 'waited');
  });

  it('never repeats a side effect', () => {
    let writes = 0;
    const read = slowRead();
    assert.deepEqual(
      whenReady(() => [++writes, read()], { generation: () => writes }),
      [1, 'blocked'],
    );
  });
});
