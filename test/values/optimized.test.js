const assert = require('node:assert/strict');
const { runTo, stoppedAt } = require('../support/sessions');
const { expectTexts } = require('./support');

for (const version of ['-gdwarf-5', '-gdwarf-4']) {
  describe(`optimised values, with ${version}`, () => {
    const start = (mark) => stoppedAt('values/optimized.c', mark, { flags: ['-O2', version] });

    it('puts pieces together, and marks only the member that is gone', async () => {
      const session = await start('pieces');
      await expectTexts(session, {
        pair: '{first = 5, second = 10}',
        triple: '{kept = 6, constant = 42, gone = <optimized out>}',
        'triple.constant + folded': '49',
        'triple.gone + 1': 'error: The value has been optimized out.',
        'folded = 1': /^error: The compiler made this a constant/,
        '&pair.first': 'error: The value is in a register, so it has no address.',
      });
    });

    it('leaves the program as it was after refusing to set a constant (live process)', async () => {
      const session = await start('pieces');
      await expectTexts(session, { 'triple.constant + pair.first': '47', 'folded = 1': /^error: / });
      assert.equal((await session.resume()).exitCode, 0);
    });

    it('sets a piece in its register (live process)', async () => {
      const session = await start('pieces');
      await expectTexts(session, { 'pair.second = 11': '11', pair: '{first = 5, second = 11}' });
      assert.equal((await session.resume()).exitCode, 1);
    });

    it('follows a pointer that no longer exists', async () => {
      await expectTexts(await start('implicit'), {
        pointer: '<synthetic pointer> to 15',
        '*pointer': '15',
        'pointer[0]': '15',
      });
    });

    it('recovers an argument through a tail call, but not if there are two ways', async () => {
      const session = await start('clobbered');
      for (const [known, unknown] of [
        ['11', '7'],
        ['<optimized out>', '<optimized out>'],
      ]) {
        await runTo(session, 'values/optimized.c', 'clobbered');
        session.selectedFrame.older.select();
        await expectTexts(session, { known, unknown });
      }
    });

    it('recovers an argument from its call site, and trusts no clobbered register', async () => {
      const session = await start('clobbered');
      await expectTexts(session, { $rsi: '-1' });
      session.selectedFrame.older.select();
      await expectTexts(session, { known: '1234', unknown: '<optimized out>', $rsi: '<optimized out>' });
    });
  });
}
