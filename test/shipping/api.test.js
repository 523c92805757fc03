const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { describeApi, RECORD } = require('./api');

describe('the public API', () => {
  it('is as api.txt records it; after a change that is meant, run `npm run record-api`', () => {
    assert.equal(describeApi(), readFileSync(RECORD, 'utf8'));
  });
});
