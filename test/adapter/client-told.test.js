// What an editor needs to hear, and what it is spared.
const assert = require('node:assert/strict');
const { clientAt, newClient } = require('../support/client');
const { compile, lineOf } = require('../support/fixtures');

const [TILL, DEPOT, CLOSING] = ['till', 'depot', 'closing'].map((name) => `console/${name}.c`);

describe('what the editor is told', () => {
  it('has the exit status in the console', async () => {
    const client = await clientAt(DEPOT, 'open');
    await client.finish();
    assert.equal(client.output('console'), 'The program exited with status 3.\n');

    const clean = newClient();
    await clean.start({ program: compile(CLOSING) });
    await clean.exitCode();
    assert.deepEqual(clean.events('output'), [{ output: 'The program exited with status 0.\n' }]);
  });

  it('has every thread announced, and told apart by the function that it started in', async () => {
    const client = await clientAt(DEPOT, 'open');
    const { threads } = await client.request('threads');
    assert.deepEqual(
      client.events('thread'),
      threads.map(({ id }) => ({ reason: 'started', threadId: id })),
    );
    assert.deepEqual(
      threads.map(({ name }) => name),
      ['main', 'pack', 'ship'].map((start, at) => `depot (${threads[at].id}) ${start}`),
    );
  });

  it('has threads told apart in a static program with no debug information', async () => {
    const client = newClient();
    await client.start({ program: compile(DEPOT, { flags: ['-g0', '-static'] }) }, () =>
      client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'restock' }] }),
    );
    await client.stopped();
    const { threads } = await client.request('threads');
    assert.deepEqual(
      threads.slice(0, 3).map(({ name }) => name.split(' ').at(-1)),
      ['main', 'pack', 'ship'],
    );
  });

  it('has the memory that the user has changed', async () => {
    const client = newClient();
    await client.initialize({ supportsMemoryEvent: true, supportsInvalidatedEvent: true });
    await client.start({ program: compile(DEPOT) }, () => client.breakAt(DEPOT, 'open'));
    await client.stopped();
    const { variablesReference } = (await client.scopes()).find(({ name }) => name === 'Static');
    const { memoryReference } = await client.request('evaluate', { expression: 'stock' });
    const eventsAfter = async (command, args) => {
      const from = client.messages.length;
      await client.request(command, args);
      await client.request('threads');
      return client.messages
        .slice(from)
        .flatMap(({ event, body }) => (event ? [event === 'memory' ? body : event] : []));
    };
    const stock = { memoryReference, offset: 0, count: 4 };
    for (const [command, args] of [
      ['setVariable', { variablesReference, name: 'stock', value: '8' }],
      ['setExpression', { expression: 'stock', value: '9' }],
      ['evaluate', { expression: 'stock = 10', context: 'repl' }],
      ['writeMemory', { memoryReference, data: Buffer.alloc(4).toString('base64') }],
    ]) {
      assert.deepEqual(await eventsAfter(command, args), [stock, 'invalidated'], command);
    }
    assert.deepEqual(await eventsAfter('evaluate', { expression: 'stock + 1', context: 'repl' }), []);

    // A call may write anywhere. A watch is evaluated again after `invalidated`, so it must not cause one.
    const view = { memoryReference, offset: -8, count: 32 };
    await client.request('readMemory', view);
    assert.deepEqual(await eventsAfter('evaluate', { expression: 'restock()', context: 'watch' }), [view]);
  });

  it('has a slip in a breakpoint flagged as it is set', async () => {
    const client = await clientAt(TILL, 'call', { flags: ['-g3'] });
    const set = async (options) => (await client.breakAt(TILL, { mark: 'taxed', ...options }))[0];
    for (const [options, message] of [
      [{ condition: 'price >' }, /^The condition "price >" cannot be parsed. Syntax error at column 8/],
      [{ condition: '(cents)price > (tax' }, /column 20: expected "\)"/],
      [{ logMessage: 'tax {tax} of {price +}' }, /^\{price \+\} in the log message cannot be parsed/],
      [{ hitCondition: 'often' }, /not a hit count/],
    ]) {
      const breakpoint = await set(options);
      assert.deepEqual([breakpoint.verified, breakpoint.line], [false, lineOf(TILL, 'taxed')]);
      assert.match(breakpoint.message, message);
    }
    for (const options of [
      { condition: '(cents)price > (tax)' },
      { condition: 'price ABOVE 3' },
      { condition: 'sizeof(struct parcel) > 1' },
      { logMessage: '{tax,x} \\{ +\\} {box.sides,[2]}' },
    ]) {
      assert.equal((await set(options)).verified, true, JSON.stringify(options));
    }
    const [named] = (
      await client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'with_tax', condition: '1 +' }] })
    ).breakpoints;
    assert.equal(named.verified, false);
    assert.match((await client.run('continue')).description, /Syntax error/);
  });

  it('has no error for a step during a step, or after the step that ends the program', async () => {
    const client = await clientAt(TILL, 'slow');
    await Promise.all(
      ['next', 'next', 'stepIn', 'stepOut'].map((step) => client.request(step, { threadId: client.threadId })),
    );
    assert.equal((await client.stopped()).frame.line, lineOf(TILL, 'after'));
    do await client.request('next', { threadId: client.threadId });
    while ((await client.event('stopped', 'exited')).event === 'stopped');
    await client.request('next', { threadId: client.threadId });
  });

  it('has no error text from a log point that is hit as the program exits', async () => {
    // Reading a page for each value keeps the engine in the log point for most of the time.
    const values = Array.from({ length: 100 }, (_, page) => `{stock[${512 * (page + 1)}]}`);
    for (let round = 0; round < 4; round++) {
      const client = newClient();
      await client.start({ program: compile(CLOSING) }, () =>
        client.breakAt(CLOSING, { mark: 'count', logMessage: values.join('') }),
      );
      await client.exitCode();
      assert.match(client.output('console'), /^(0{100}\n)+$/);
    }
  });
});
