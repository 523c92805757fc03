const assert = require('node:assert/strict');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { checkExpressions, expectTexts, localsOf, rowsBelow, textsOf } = require('./support');

for (const compiler of ['gcc', 'clang-22']) {
  describe(`the values of C, from ${compiler}`, () => {
    const start = (mark = 'ready') => stoppedAt('values/basics.c', mark, { compiler, flags: ['-w'] });
    before(function () {
      needs(this, compiler);
    });

    it('shows every base type exactly', async () => {
      await expectTexts(await start(), {
        wide: String(-(2n ** 100n)),
        widest: String(2n ** 128n - 1n),
        precise: '0.33333333333333333334',
        half: '0.1',
        quad: '1.5',
        single: '0.1',
        infinite: '-inf',
        number: '1.5 - 2i',
        small_number: '3 + 4i',
        letter: "97 'a'",
        wide_letter: "10003 '✓'",
        yes: 'true',
        vector: '{1, 2, 3, 4}',
        function: '0x… <twice>',
        handle: '0x10',
      });
    });

    it('shows text as text, and escapes what is not', async () => {
      await expectTexts(await start(), {
        text: '"héllo\\t\\033"',
        full: '"ok"',
        broken: '"a\\377"',
        greeting: '"wörld"',
        wide_text: '"wide ✓"',
        utf16: '"😀"',
        no_text: '0x0',
        wild: '0x8 <unreadable>',
        bytes: '{1, 2, 255}',
        'message->text': '"hi"',
      });
    });

    it('spells out flags, but not for an enumeration that counts', async () => {
      await expectTexts(await start(), {
        flags: 'READ | RUN',
        all: 'ALL',
        extra: 'WRITE | 0x10',
        day: 'WED',
        no_day: '6',
      });
    });

    it('sums up structs and arrays in one short line', async () => {
      await expectTexts(await start(), {
        matrix: '{{1, 2, 3}, {4, 5, 6}}',
        many: /^\{(0, ){20,40}…\}$/,
        packet: '{kind = 5, delta = -3, octet = 200, urgent = true, {word = 131073, {low = 1, high = 2}}}',
        'ring.next': '0x… {id = 1, next = 0x…}',
      });
    });

    it('lists anonymous members as its own', async () => {
      const rows = rowsBelow({ value: await (await start()).evaluate('packet') });
      assert.deepEqual(textsOf(rows), {
        kind: '5',
        delta: '-3',
        octet: '200',
        urgent: 'true',
        word: '131073',
        low: '1',
        high: '2',
      });
    });

    it('sets a bit field without touching its neighbours (live process)', async () => {
      const session = await start();
      await expectTexts(session, { 'packet.delta = -16': '-16', 'packet.octet = 257': '1', 'packet.high = 0': '0' });
      assert.deepEqual(textsOf(rowsBelow({ value: await session.evaluate('packet') })), {
        kind: '5',
        delta: '-16',
        octet: '1',
        urgent: 'true',
        word: '1',
        low: '1',
        high: '0',
      });
    });

    it('finds the lengths of variable-length arrays', async () => {
      await expectTexts(await start('grid'), {
        cells: '{{0, 1, 2}, {3, 4, 5}}',
        '(*row)[2]': '5',
        'sizeof cells': '24',
      });
    });

    it('shows integers in hexadecimal on request', async () => {
      const session = await start();
      const inHex = async (expression) => (await session.evaluate(expression)).format({ hex: true });
      assert.deepEqual(await Promise.all(['negative', 'bytes', 'packet.delta', 'flags', 'single'].map(inHex)), [
        '0xfffffffe',
        '{0x1, 0x2, 0xff}',
        '0x1d',
        'READ | RUN (0x5)',
        '0.1',
      ]);
    });

    it('gives every row an expression that reaches it', async () => {
      const session = await start();
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 3)) > 70);
    });
  });
}
