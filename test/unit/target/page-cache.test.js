const assert = require('node:assert/strict');
const { PAGE_SIZE, PageCache } = require('../../../src/target/page-cache');

const PAGES = 20;
const page = (number) => BigInt(number * PAGE_SIZE);

describe('the page cache', () => {
  const memory = Buffer.from(Array.from({ length: PAGES * PAGE_SIZE }, (_, at) => at % 251));
  const truth = (address, length) => memory.subarray(Number(address), Number(address) + length);
  let fetched, cache;

  beforeEach(() => {
    fetched = [];
    cache = new PageCache((address, length) => {
      fetched.push(address);
      return truth(address, length);
    });
  });

  for (const [title, address, length] of [
    ['within a page', 10n, 8],
    ['up to the end of a page', page(1) - 8n, 8],
    ['across three pages', page(1) - 1n, PAGE_SIZE + 2],
    ['that runs into unreadable memory', page(PAGES) - 3n, 2 * PAGE_SIZE],
    ['of unreadable memory', page(PAGES) + 5n, 8],
    ['of no bytes', 10n, 0],
  ]) {
    it(`answers a read ${title}, and fetches nothing the second time`, () => {
      assert.deepEqual(cache.readMemory(address, length), truth(address, length));
      fetched = [];
      assert.deepEqual(cache.readMemory(address, length), truth(address, length));
      assert.deepEqual(fetched, []);
    });
  }

  it('makes a long read in one piece, and does not keep it', () => {
    assert.deepEqual(cache.readMemory(1n, 17 * PAGE_SIZE), truth(1n, 17 * PAGE_SIZE));
    cache.readMemory(page(2), 1);
    assert.deepEqual(fetched, [1n, page(2)]);
  });

  it('uses a page that was fetched ahead, until it is cleared', () => {
    cache.add(page(0), Buffer.alloc(PAGE_SIZE, 0xff));
    assert.deepEqual([...cache.readMemory(7n, 1)], [0xff]);
    cache.clear();
    assert.deepEqual([...cache.readMemory(7n, 1)], [7]);
  });

  it('remembers which pages were read last, even once it is cleared', () => {
    for (const number of [1, 2, 3, 1]) cache.readMemory(page(number) + 4n, 4);
    cache.clear();
    assert.deepEqual(cache.recent(2), [page(3), page(1)]);
  });
});
