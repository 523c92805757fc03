const assert = require('node:assert/strict');
const { clientAt } = require('../support/client');
const { lineOf } = require('../support/fixtures');
const { stoppedAt } = require('../support/sessions');

const DATA = 'run-control/data.c';

/** Runs one case of the fixture, which exits with 0 only if it noticed nothing amiss. Gives each stop's description. */
async function watch(name, expression, options, { mark = 'start', config } = {}) {
  const session = await stoppedAt(DATA, mark, {}, { args: [name], ...config });
  const breakpoint = session.setDataBreakpoint(expression, options);
  const seen = [];
  for (let stop; (stop = await session.resume()).reason !== 'exited';)
    seen.push(stop.description?.replace(`${expression} `, '') ?? stop.signal.name);
  assert.equal(session.lastStop.exitCode, 0, seen.join('; '));
  return Object.assign(seen, { breakpoint, session });
}

const list = (seen) => [...seen];

describe('data breakpoints', () => {
  it('sees each write, of the same value too, and none to the neighbours', async () => {
    assert.deepEqual(list(await watch('plain', 'shared.counter')), [
      'changed from 0 to 1',
      'was written, and is still 1',
    ]);
  });

  it('sees reads as well when asked', async () => {
    const seen = await watch('plain', 'shared.counter', { access: 'readWrite' });
    assert.match(
      seen.join('; '),
      /^changed from 0 to 1; was (read|accessed), and is still 1; was (written|accessed), and is still 1$/,
    );
  });

  it('tells a bit field from those that share its byte', async () => {
    assert.deepEqual(list(await watch('plain', 'shared.high')), ['changed from 0 to 9']);
  });

  it('watches a large array, and one byte within a memset', async () => {
    assert.ok((await watch('plain', 'shared.big')).length > 0);
    assert.match((await watch('plain', 'shared.big[1500]'))[0], /^changed from 0 .* to 7 /);
  });

  for (const access of ['write', 'readWrite']) {
    it(`keeps system calls and children working, and sees what the kernel writes (${access})`, async () => {
      const seen = await watch('calls', 'shared.text', { access });
      assert.equal(seen.length, 1);
      assert.match(seen[0], /^changed from "" to "hello"/);
    });

    it(`sees the kernel write a single byte (${access})`, async () => {
      assert.match(
        (await watch('calls', 'shared.text[1]', { access })).join(),
        /^changed from 0 .* to 101 'e' in a system call$/,
      );
    });

    it(`loses no write among threads that contend on the same page (${access})`, async () => {
      const changes = (await watch('contended', 'shared.counter', { access })).filter((text) =>
        text.startsWith('changed'),
      );
      assert.deepEqual(
        changes,
        Array.from({ length: 200 }, (_, n) => `changed from ${n} to ${n + 1}`),
      );
    });
  }

  it("keeps the program's own SIGSEGV handler and signal mask", async () => {
    const round = ['SIGSEGV', 'changed from 0 to 11', 'changed from 11 to 0'];
    assert.deepEqual(list(await watch('faults', 'shared.counter')), [...round, ...round]);
  });

  it('sees a write while another thread sleeps in a system call on the page', async () => {
    const seen = await watch('sleeper', 'shared.counter');
    assert.equal(seen.length, 1);
    assert.match(seen[0], /^changed from 0 to 3/);
  });

  it('ends with the block of a local, and lets signals use the stack meanwhile', async () => {
    const seen = await watch('locals', 'inner', {}, { mark: 'inner' });
    assert.deepEqual(list(seen), ['changed from 0 to 1']);
    assert.match(seen.breakpoint.message, /has ended, because the program has left its block/);
  });

  it("watches one thread's copy of a thread-local, until that thread ends", async () => {
    const seen = await watch('own', 'own', {}, { mark: 'own' });
    assert.deepEqual(list(seen), ['changed from 0 to 1', 'changed from 1 to 2']);
    assert.match(seen.breakpoint.message, /its thread has exited/);
  });

  it('has conditions and hit counts', async () => {
    const options = { condition: 'shared.counter % 10 == 0', hitCondition: '3' };
    assert.deepEqual(list(await watch('contended', 'shared.counter', options)), ['changed from 29 to 30']);
  });

  it('lets a step go on over the page, and stops it at a write', async () => {
    const session = await stoppedAt(DATA, 'write', {}, { args: ['plain'] });
    const breakpoint = session.setDataBreakpoint('shared.after');
    assert.equal((await session.next()).reason, 'step');
    assert.equal((await session.next()).reason, 'data');
    breakpoint.delete();
    assert.equal((await session.resume()).exitCode, 0);
  });

  it('is set over DAP on a variable, an expression or an address', async () => {
    const ways = [
      async (client) => ({
        variablesReference: (await client.request('evaluate', { expression: 'shared' })).variablesReference,
        name: 'counter',
      }),
      (client) => ({ frameId: client.frame.id, name: 'shared.counter' }),
      async (client) => ({
        name: (await client.evaluate('(void *)&shared.counter')).split(' ')[0],
        asAddress: true,
        bytes: 4,
      }),
    ];
    for (const way of ways) {
      const client = await clientAt(DATA, 'write', {}, { args: ['plain'] });
      const { dataId } = await client.request('dataBreakpointInfo', await way(client));
      const { breakpoints } = await client.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
      const { reason, description, hitBreakpointIds, frame } = await client.run('continue');
      assert.deepEqual(
        [reason, hitBreakpointIds, frame.line],
        ['data breakpoint', [breakpoints[0].id], lineOf(DATA, 'write') + 1],
      );
      assert.match(description, /changed from 0 to 1/);
    }
  });

  it('refuses to watch reads of code, or of nothing, and lets the program go on', async () => {
    const session = await stoppedAt(DATA, 'start', {}, { args: ['plain'] });
    const watchAt = (address) =>
      session.setDataBreakpoint(session.dataTarget({ address, length: 100 }), { access: 'readWrite' });
    assert.throws(() => watchAt(session.selectedFrame.pc), /share a page with code/);
    assert.throws(() => watchAt(8n), /cannot be read, so they cannot be watched/);
    assert.equal((await session.resume()).exitCode, 0);
  });

  it('says why a value that is not in memory cannot be watched', async () => {
    const client = await clientAt(DATA, 'start');
    const { dataId, description } = await client.request('dataBreakpointInfo', { name: 'argc + 1' });
    assert.equal(dataId, null);
    assert.match(description, /not in memory/);
  });
});
