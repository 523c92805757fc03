const assert = require('node:assert/strict');
const { parseSummary } = require('../../../../src/control/exceptions/sanitizer');

describe("a sanitizer's summary", () => {
  for (const [fault, place] of [
    ['data race', ' /my shop/till.c:11:3 in count(int)'],
    ['data race', ' till.c:11 in count'],
    ['data race', ' till.c in count'],
    ['data race on vptr (ctor/dtor vs virtual call)', ' ../till.cpp:4 in Till::~Till()'],
    ['lock-order-inversion (potential deadlock)', ' (/lib/libtsan.so.2+0x4f2a) in pthread_mutex_lock'],
    ['SEGV', ' (<unknown module>)'],
    ['bad-free', ''],
  ]) {
    it(`has "${fault}" before "${place}"`, () =>
      assert.deepEqual(parseSummary(`SUMMARY: Tool: ${fault}${place}`), { tool: 'Tool', fault }));
  }
});
