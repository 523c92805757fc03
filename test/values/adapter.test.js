const assert = require('node:assert/strict');
const { clientAt } = require('../support/client');
const { fixture, lineOf } = require('../support/fixtures');
const { LIBRARIES } = require('./support');

const inC = () => clientAt('values/basics.c', 'ready', { compiler: 'gcc', flags: ['-w'] });
const inCpp = (name = 'library') => clientAt(`values/${name}.cpp`, 'ready', LIBRARIES['libstdc++ and GCC'].options);

async function localsOf(client) {
  const [scope] = await client.scopes();
  return { scope, ...Object.fromEntries((await client.variables(scope)).map((variable) => [variable.name, variable])) };
}

function set(client, { variablesReference }, name, value) {
  return client.request('setVariable', { variablesReference, name, value });
}

describe('variables and expressions through the adapter', () => {
  it('gives a variable its expression, its memory and its declaration', async () => {
    const client = await inC();
    const { wide, ring, inside } = await localsOf(client);
    assert.equal(wide.evaluateName, 'wide');
    assert.equal(wide.memoryReference, await client.evaluate('(void *)&wide'));
    assert.equal(inside.memoryReference, inside.value);
    const [id, next] = await client.variables(ring);
    assert.equal((await client.variables(next))[0].evaluateName, 'ring.next->id');
    for (const [{ declarationLocationReference }, mark] of [
      [wide, 'wide'],
      [id, 'node'],
    ]) {
      const { source, line } = await client.request('locations', { locationReference: declarationLocationReference });
      assert.deepEqual([source.path, line], [fixture('values/basics.c'), lineOf('values/basics.c', mark)]);
    }
  });

  it('shows hexadecimal by the format or by a prefix, which the parts inherit', async () => {
    const client = await inC();
    const { bytes } = await localsOf(client);
    assert.equal((await client.variables(bytes, { format: { hex: true } }))[2].value, '0xff');
    const result = await client.request('evaluate', { expression: '/x bytes', frameId: client.frame.id });
    assert.equal(result.result, '{0x1, 0x2, 0xff}');
    assert.deepEqual(await client.values(result), { '[0]': '0x1', '[1]': '0x2', '[2]': '0xff' });
  });

  it('changes nothing for a hover', async () => {
    const client = await inC();
    for (const expression of ['negative = 1', 'negative++', 'twice(1)', '(char *)"text"'])
      await assert.rejects(client.evaluate(expression, 'hover'), / here/);
    assert.equal(await client.evaluate('negative + sizeof twice(1)', 'hover'), '2');
    assert.equal(await client.evaluate('negative = twice(4)', 'repl'), '8');
  });

  it('sets an expression, and says why when it cannot', async () => {
    const client = await inC();
    const assign = (expression, value) =>
      client.request('setExpression', { expression, value, frameId: client.frame.id });
    assert.equal((await assign('matrix[1][0]', 'negative * 2')).value, '-4');
    assert.equal(await client.evaluate('*inside'), '-4');
    assert.equal((await assign('flags', 'READ | WRITE')).value, 'READ | WRITE');
    await assert.rejects(assign('negative + 1', '1'), /is not stored anywhere/);
    await assert.rejects(assign('negative', '1 +* '), /column 6/);
  });

  it('pages a container, and has its raw view as a named child', async () => {
    const client = await inCpp('damaged');
    const { million, large } = await localsOf(client);
    assert.deepEqual(
      [million.type, million.indexedVariables, million.namedVariables],
      ['std::vector<int>', 1_000_000, 1],
    );
    const page = async (parent, args) =>
      (await client.variables(parent, args)).map(({ name, value }) => `${name} ${value}`);
    assert.deepEqual(await page(million, { filter: 'indexed', start: 999_998, count: 5 }), [
      '[999998] 999998',
      '[999999] 999999',
    ]);
    assert.deepEqual(await page(large, { filter: 'indexed', start: 200, count: 2 }), ['[200] -200', '[201] -201']);
    assert.match((await page(large, { filter: 'named' })).join('\n'), /^\[raw\] \{_M_t = [^\n]*$/);
    assert.deepEqual((await page(million)).slice(9999, 10_001), ['[9999] 9999', '… 990000 more']);
  });

  it('sets elements by the names that it gave them', async () => {
    const client = await inCpp();
    const { scope, numbers, ages, by_number, set: keys, shape } = await localsOf(client);
    await Promise.all([ages, by_number].map((map) => client.variables(map)));
    assert.equal((await set(client, numbers, '[1]', '7')).value, '7');
    assert.equal((await set(client, ages, '["bob"]', 'numbers[1] + 1')).value, '8');
    assert.equal((await set(client, by_number, '[2]', 'points[0]')).value, '{x = 1, y = 2}');
    assert.equal((await set(client, scope, 'small', '"hi"')).value, '"hi"');
    assert.equal((await client.values(ages))['["bob"]'], '8');
    assert.deepEqual((await client.variables(keys))[0].presentationHint.attributes, ['readOnly']);
    await assert.rejects(set(client, keys, '[0]', '5'), /is a key of its container/);
    assert.equal(shape.type, 'std::unique_ptr<Shape>');
    assert.equal(await client.finish(), 15);
  });

  it('shows a container afresh after a call has changed it', async () => {
    const client = await inCpp();
    const { ages } = await localsOf(client);
    await client.variables(ages);
    await client.evaluate('ages.operator[]("bea") = 1', 'repl');
    assert.deepEqual(Object.keys(await client.values(ages)), ['["alice"]', '["bea"]', '["bob"]', '["carol"]', '[raw]']);
  });

  it('completes names, members, methods and registers', async () => {
    const client = await inCpp();
    const targets = async (text, column = text.length + 1) =>
      (await client.request('completions', { text, column, frameId: client.frame.id })).targets;
    const labels = async (...args) => (await targets(...args)).map(({ label }) => label);
    assert.deepEqual(await labels('1 + in_ha'), ['in_hash', 'in_hashed']);
    assert.deepEqual(await labels('f(points[1].'), ['x', 'y']);
    assert.deepEqual(await labels('shape->r + 1', 9), ['radius']);
    assert.deepEqual(await labels('Colour::'), ['red', 'green']);
    assert.deepEqual(await labels('$rs'), ['$rsi', '$rsp']);
    assert.deepEqual(await labels('nowhere.'), []);
    assert.deepEqual(await targets('numbers.si'), [{ label: 'size', type: 'method', length: 2, sortText: '0000' }]);
  });
});
