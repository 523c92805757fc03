const assert = require('node:assert/strict');
const { stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { threadLocalRows } = require('./support');

const SCOPES = 'thread-local/scopes.cpp';

describe('thread_local in C++', () => {
  for (const [compiler, ...flags] of [['g++'], ['g++', '-gdwarf-4'], ['clang++-22'], ['clang++-22', '-gdwarf-4']]) {
    it(`is read at namespace, class and function scope (${[compiler, ...flags].join(' ')})`, async function () {
      needs(this, compiler);
      const session = await stoppedAt(SCOPES, 'take', { compiler, flags: ['-std=c++17', ...flags] });
      const initial = {
        'net::depth': 1,
        'net::secret': 2,
        'Pool::size': 3,
        'Pool::spare': 4,
        'Pool::take::taken': 7,
      };
      const frame = session.threads[0].newestFrame;
      for (const [name, value] of Object.entries(initial)) {
        assert.equal(await textOf(session, name), String(value + 100), name);
        assert.equal(String(await session.evaluate(name, { frame })), String(value), `${name} in the main thread`);
      }
      assert.equal(String(session.selectedFrame.readVar('Slot<short>::content')), '105');
      const unqualified = { size: '103', spare: '104', taken: '107', 'this->size': '103', 'tracker.serial': '106' };
      for (const [name, text] of Object.entries(unqualified)) assert.equal(await textOf(session, name), text, name);

      const rows = threadLocalRows(session.selectedFrame).filter((row) => row.value);
      assert.deepEqual(rows.map(({ name }) => name.replace('short int', 'short')).sort(), [
        'Pool::size',
        'Pool::spare',
        'Slot<short>::content',
        'net::depth',
        'net::secret',
        'taken (in take)',
        'tracker',
      ]);
      for (const { name, expression, value } of rows) {
        assert.equal((await session.evaluate(expression)).address, value.address, `${name} as ${expression}`);
      }
    });
  }
});

describe('thread_local! in Rust', () => {
  it('is listed under the name that the program gave it', async function () {
    needs(this, 'rustc');
    const session = await stoppedAt('thread-local/counter.rs', 'end');
    const rows = threadLocalRows(session.selectedFrame);
    const { value } = rows.find(({ name }) => name.endsWith('COUNTER'));
    assert.equal(value.bytes().readUInt32LE(), 4321);
    assert.equal(session.selectedFrame.readVar('COUNTER').address, value.address);
  });
});
