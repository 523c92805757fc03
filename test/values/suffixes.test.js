const assert = require('node:assert/strict');
const { splitSuffixes } = require('scopewalk');
const { clientAt, newClient } = require('../support/client');
const { compile } = require('../support/fixtures');

const SOURCE = 'values/suffixes.cpp';
const BUILD = { flags: ['-w'] };
const start = () => clientAt(SOURCE, 'ready', BUILD);
const watch = (client, expression) =>
  client.request('evaluate', { expression, context: 'watch', frameId: client.frame.id });

describe('suffixes of a watch', () => {
  it('takes only a comma outside brackets and quotes for the start of one', () => {
    for (const line of ['(a, x)', 'f(a, 3)', 'a[1, 2]', '",x"', "','", 'a, b + 1', 'a, dx', 'a, e', 'pair<a, b>'])
      assert.deepEqual(splitSuffixes(line), { expression: line });
    assert.deepEqual(splitSuffixes('f(a, b), [min(n, 1)]'), { expression: 'f(a, b)', count: 'min(n, 1)' });
  });

  it('shows elements, and numbers in other notations', async () => {
    const client = await start();
    const expected = {
      'first,3': '{7, 8, 9}',
      'first,[3]': '{7, 8, 9}',
      'first, [count - 1]': '{7, 8}',
      'first,4x': '{0x7, 0x8, 0x9, 0xa}',
      'first,x[1]': '{0x7}',
      'first,2,b': '{0b111, 0b1000}',
      'scores,2': '{7, 8}',
      'many,2': '{10, 10}',
      'untyped,2,d': '{7, 0}',
      'word,3': '"wat"',
      'word,2x': '{0x77, 0x61}',
      'mask,x': '0xa5',
      'mask,h': '0xa5',
      'mask,Xb': 'A5',
      'mask,b': '0b10100101',
      'mask,o': '0245',
      'mask,d': '165',
      'negative,x': '0xfffe',
      'mode,d': '1',
      'mask - 100,c': "65 'A'",
      'units[0],c': "960 'π'",
      '(uintptr_t)word,s': '"watch"',
      'bytes,s': '"hi"',
      '&bytes[1],sb': 'i',
      'units,su': '"π\\""',
      'pixel.next,na': '{level = 17, name = "last", next = 0x0}',
      'last,x': '{level = 0x11, name = "last", next = 0x0}',
      '(mask,x)': '12',
      'mask,dx': '5',
      'add(mask,h)': '645',
      'add(mask,h),x': '0x285',
    };
    const actual = {};
    for (const line of Object.keys(expected)) actual[line] = await client.evaluate(line).catch(String);
    assert.deepEqual(actual, expected);
    await assert.rejects(client.evaluate('mask,3'), /type int has none. For the comma operator, use parentheses/);
    await assert.rejects(client.evaluate('first,[-1]'), /cannot have -1 elements/);
  });

  it('hands the notation down to the parts, over the format of the request', async () => {
    const client = await start();
    const elements = await client.variables(await watch(client, 'first,2,b'));
    assert.deepEqual(
      elements.map(({ value, evaluateName }) => `${evaluateName} ${value}`),
      ['first[0] 0b111', 'first[1] 0b1000'],
    );
    const [level, name, next] = await client.variables(await watch(client, 'pixel,d'), { format: { hex: true } });
    assert.deepEqual([level.value, name.value, (await client.values(next)).level], ['255', '"first"', '17']);
  });

  it('works in a log message', async () => {
    const client = newClient();
    await client.start({ program: compile(SOURCE, BUILD) }, () =>
      client.breakAt(SOURCE, { mark: 'ready', logMessage: '{mask,x} of {first,[count]}' }),
    );
    await client.exitCode();
    assert.match(client.output('console'), /^0xa5 of \{7, 8, 9\}$/m);
  });

  it('sets a watch that has a suffix', async () => {
    const client = await start();
    const set = (expression) => client.request('setExpression', { expression, value: '31', frameId: client.frame.id });
    assert.equal((await set('mask,x')).value, '0x1f');
    assert.deepEqual([await client.evaluate('mask'), await client.evaluate('x')], ['31', '12']);
    await assert.rejects(set('first,2'), /cannot be set at once/);
  });
});

describe('large values', () => {
  it('copies the whole of a value, up to the limit', async () => {
    const client = await start();
    const copy = (expression) => client.evaluate(expression, 'clipboard');
    for (const name of ['report', 'text']) {
      assert.equal(await copy(name), `"${'-'.repeat(9997)}end"`);
      assert.equal(await client.evaluate(name), `"${'-'.repeat(4096)}"…`);
    }
    assert.equal(await copy('many'), `{${Array(5000).fill(10).join(', ')}} (size 5000)`);
    assert.equal(await copy('deep'), '{{{{1}}}} (size 1)');
    assert.ok((await copy('endless')) === `"${'.'.repeat(4_000_000)}"…`);
    assert.match(await copy('ring'), /^\{next = …\}/);
  });

  it('keeps all 64 bits of an index, and sends no count that the protocol forbids', async () => {
    const client = await start();
    assert.equal(await client.evaluate('(void *)&base[address]'), '0xffffffffff600123');
    assert.equal(await client.evaluate('(void *)&base[middle]'), '0x8000000000000123');
    assert.equal(await client.evaluate('(void *)&base[middle..middle + 2]'), '0x8000000000000123');
    assert.equal(await client.evaluate('cursor[back]'), '7');
    assert.equal((await watch(client, 'arena->bytes')).indexedVariables, 2 ** 31 - 1);
  });
});
