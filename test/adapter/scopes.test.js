const assert = require('node:assert/strict');
const { clientAt } = require('../support/client');
const { fixture, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

const blocksOf = async (client) => (await client.scopes()).filter((scope) => scope.presentationHint === 'locals');

describe('scopes over DAP', () => {
  for (const compiler of ['gcc', 'clang-22']) {
    for (const format of ['-gdwarf-4', '-gdwarf-5']) {
      it(`tells three variables of one name apart, to watch and to set (${compiler} ${format})`, async function () {
        needs(this, compiler);
        const client = await clientAt('shadow.c', 'inner', { compiler, flags: [format] });
        const blocks = await blocksOf(client);
        const xs = await Promise.all(blocks.map(async (scope) => (await client.variables(scope)).at(-1)));
        assert.deepEqual(
          xs.map(({ name, type, value }) => [name, type, value]),
          [
            ['x', 'const char *', '"three"'],
            ['x (shadowed)', 'double', '2.5'],
            ['x (shadowed)', 'int', '1'],
          ],
        );
        for (const [index, value] of ['"new"', '7.5', '36'].entries()) {
          const { name, evaluateName } = xs[index];
          assert.equal(await client.evaluate(evaluateName), xs[index].value);
          await client.request('setVariable', { variablesReference: blocks[index].variablesReference, name, value });
          assert.equal(await client.evaluate(evaluateName), value);
        }
        assert.equal(await client.finish(), 42);
        assert.equal(client.output(), 'inner new\nmiddle 7.5\nouter 36\n');
      });
    }
  }

  it('lists the scopes in order, and each block with its lines', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const scopes = await client.scopes();
    assert.deepEqual(
      scopes.slice(2).map(({ name, expensive }) => [name, expensive]),
      [
        ['Function nest', false],
        ['Thread-local', false],
        ['Static', true],
        ['Global', true],
        ['Registers', true],
      ],
    );
    const line = lineOf('shadow.c', 'inner');
    for (const scope of scopes.slice(0, 3)) {
      assert.equal(scope.source.path, fixture('shadow.c'));
      assert.ok(scope.line <= line && line <= scope.endLine);
    }
    assert.deepEqual(await client.values(scopes[4]), { calls: '1' });
    assert.deepEqual(await client.values(scopes[5]), { total: '10' });
  });

  it("keeps a block's name and line from stop to stop", async () => {
    const client = await clientAt('shadow.c', 'inner');
    const identities = async () => (await blocksOf(client)).map(({ name, line }) => [name, line]);
    const before = await identities();
    await client.run('next');
    assert.deepEqual(await identities(), before.slice(1));
  });

  it('lets a variable further down its block hide nothing yet', async () => {
    const client = await clientAt('shadow.c', 'early');
    const [inner, outer] = await blocksOf(client);
    assert.match((await client.values(inner)).x, /not yet declared/);
    assert.equal((await client.values(outer)).x, '1');
    assert.equal(await client.evaluate('x', 'hover'), '1');
  });

  it('puts what is visible first with localsSummary, in place of a lone block', async () => {
    const client = await clientAt('shadow.c', 'inner', {}, { localsSummary: true });
    const [summary] = await client.scopes();
    assert.equal(summary.name, 'Locals');
    assert.deepEqual(await client.values(summary), { depth: '6', x: '"three"' });
    const caller = await client.scopes((await client.stack())[1]);
    assert.deepEqual(caller.map(({ name }) => name).slice(0, 2), ['Locals', 'Thread-local']);
  });

  it('never assigns in a hover', async () => {
    const client = await clientAt('shadow.c', 'outer');
    await assert.rejects(client.evaluate('x = 5', 'hover'));
    assert.equal(await client.evaluate('x'), '1');
  });

  it("shows each thread's own copy of a thread-local, and sets only that one", async () => {
    const client = await clientAt('threads.c', 'ready');
    const seen = {};
    for (const { id, name } of (await client.request('threads')).threads) {
      const frame = (await client.stack(id)).find(({ source }) => source?.name === 'threads.c');
      const scope = (await client.scopes(frame)).find(({ name }) => name === 'Thread-local');
      seen[name.split(' ')[0]] = (await client.values(scope)).mine;
      if (name.startsWith('worker-2')) await client.request('setVariable', { ...scope, name: 'mine', value: '7' });
    }
    assert.deepEqual(seen, { threads: '-1', 'worker-1': '100', 'worker-2': '200', 'worker-3': '300' });
    assert.equal(await client.finish(), 0);
    assert.equal(client.output(), '407\n');
  });
});
