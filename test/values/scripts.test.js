const assert = require('node:assert/strict');
const { resolve } = require('node:path');
const { clientAt } = require('../support/client');
const { stoppedAt } = require('../support/sessions');
const { expectTexts, rowsBelow } = require('./support');

const SOURCE = 'values/scripted.c';
const RAW_BUFFER = '{items = 0x…, count = 3}';

describe('formatters from scripts', () => {
  it('runs the example through the adapter', async () => {
    const scripts = [resolve(__dirname, '../../examples/formatters/formatters.js')];
    const client = await clientAt(SOURCE, 'ready', {}, { scripts });
    const [scope] = await client.scopes();
    const { colour, buffer, chain } = await client.values(scope);
    assert.deepEqual([colour, buffer, chain], ['#ff8800', '{1, 2, 3} (size 3)', '{7, 8} (size 2)']);
    assert.equal(await client.evaluate('buffer[2] + chain[1] + chain.size()'), '13');
    assert.equal(await client.evaluate('chain[0] = 9, first.value'), '9');
    assert.equal(await client.evaluate('colour & 0xff00'), '34816');
  });

  it('offers members, methods and assignment, and prefers the newest formatter', async () => {
    const session = await stoppedAt(SOURCE, 'ready');
    session.program.addFormatter({ type: 'buffer', view: () => ({ text: 'older' }) });
    session.program.addFormatter({
      type: /^buf/,
      view: (value) => ({
        members: { head: value.member('items').dereference() },
        note: 'a\nnote',
        methods: { spare: () => 4 - value.member('count').toNumber() },
        assign: (source) => value.member('count').assign(source),
      }),
    });
    await expectTexts(session, {
      buffer: '{head = 1} (a\\012note)',
      'buffer.head': '1',
      'buffer = 1, buffer.spare()': '3',
      '$raw(buffer).count': '1',
    });
  });

  const FAULTY = {
    throws: () => assert.fail('no good'),
    'returns no object': () => 'text',
    'gives a number for a value': () => ({ content: 5 }),
    'gives characters that are none': (value) => ({ characters: value.pointer().asArray(1) }),
    'has no length': () => ({ elements: () => undefined }),
    'fails at a later element': (value) => ({ length: 3, elements: (at) => value.member(at ? 'missing' : 'count') }),
    'recurses without end': function view() {
      return { ...view() };
    },
  };
  for (const [fault, view] of Object.entries(FAULTY)) {
    it(`falls back to the raw value, with one warning, when it ${fault}`, async () => {
      const session = await stoppedAt(SOURCE, 'ready');
      session.program.addFormatter({ type: 'buffer', view });
      await expectTexts(session, { buffer: RAW_BUFFER, '*&buffer': RAW_BUFFER, 'buffer.count': '3' });
      assert.ok(
        rowsBelow({ value: await session.evaluate('buffer') }).some(({ name }) => name === 'count' || name === '[raw]'),
      );
      assert.equal(session.program.warnings.length, 1);
      assert.match(session.program.warnings[0], /^The formatter for struct buffer failed: /);
    });
  }

  it('stops counting elements that never end', async () => {
    const session = await stoppedAt(SOURCE, 'ready');
    const forever = function* (value) {
      for (;;) yield value.member('count');
    };
    session.program.addFormatter({ type: 'buffer', view: (value) => ({ elements: forever(value) }) });
    await expectTexts(session, { buffer: /^\{3, 3, .*…\} \(size over 1000\)$/ });
  });

  it('refuses what is not a formatter', async () => {
    const { program } = await stoppedAt(SOURCE, 'ready');
    assert.throws(() => program.addFormatter({ type: 'buffer' }), /^DebuggerError: A formatter needs a `type`/);
  });
});
