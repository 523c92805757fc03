const assert = require('node:assert/strict');
const { attempt, fail, ignore } = require('../../../src/support/errors');
const { listenToTrace } = require('../../../src/support/trace');

describe('a failure that is swallowed', () => {
  let lines, stopListening;

  beforeEach(() => {
    lines = [];
    stopListening = listenToTrace((line) => lines.push(line));
  });
  afterEach(() => stopListening());

  it('sends its reason to the trace', () => {
    const read = () => fail('The memory cannot be read.');
    assert.equal(attempt(read), undefined);
    assert.equal(ignore(new Error('No such file.')), undefined);
    assert.deepEqual(lines, ['recovered from: The memory cannot be read.', 'recovered from: No such file.']);
  });

  it('is never a bug', () => {
    assert.throws(() => attempt(() => undefined.field), TypeError);
    assert.deepEqual(lines, []);
  });

  it('reaches nobody who has stopped listening', () => {
    stopListening();
    ignore(new Error('Too late.'));
    assert.deepEqual(lines, []);
  });
});
