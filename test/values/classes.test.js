const assert = require('node:assert/strict');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { checkExpressions, expectTexts, localsOf, rowsBelow, textsOf } = require('./support');

for (const [compiler, ...flags] of [
  ['g++'],
  ['g++', '-fno-rtti', '-gdwarf-4'],
  ['clang++-22'],
  ['clang++-22', '-fdebug-types-section'],
]) {
  describe(`the classes of C++, from ${[compiler, ...flags].join(' ')}`, () => {
    const start = (mark = 'ready') =>
      stoppedAt('values/classes.cpp', mark, { compiler, flags: ['-std=c++20', '-w', ...flags] });
    before(function () {
      needs(this, compiler);
    });

    it('finds members through multiple and virtual inheritance', async () => {
      await expectTexts(await start(), {
        diamond: '{shared = 10, side = 11, side = 12, tip = 13}',
        'diamond.shared': '10',
        'diamond.Right::side': '12',
        'diamond.side': 'error: The member side is ambiguous: write Left::side or Right::side.',
        'item.count': '2',
        'item.Counted::count': '1',
        'account.opened': '6',
        'Account::balance': 'error: Account::balance is not static, so it has a value only in an object.',
        'account.limit': '500',
        'Slot<short, 9>::made': '4',
      });
    });

    it('shows a polymorphic object as what it is', async () => {
      const session = await start();
      const item = 'Item {name = "anon", count = 1, count = 2, price = 2.5}';
      await expectTexts(session, {
        named: `0x… ${item}`,
        counted: `0x… ${item}`,
        reference: item,
        root: /^0x… Diamond \{.*tip = 13\}$/,
        'counted->price': '2.5',
        'counted->count': '1',
        'templated->content': '9',
        'inner->own': '8',
        'anonymous->secret': '5',
        nobody: '0x0',
        '(Named *)&number': /^0x… \{name = /,
      });
      const value = await session.evaluate('counted');
      assert.equal(value.dynamicType.name, 'Item *');
      assert.deepEqual(textsOf(rowsBelow({ name: 'counted', value })), {
        'Named (base)': '{name = "anon"}',
        'Counted (base)': '{count = 1}',
        count: '2',
        price: '2.5',
      });
    });

    it('shows references and pointers to members', async () => {
      await expectTexts(await start(), {
        alias: '5',
        moved: '6',
        field: '&Account::balance',
        no_field: 'nullptr',
        method: '&Account::peek() const',
        virtual_method: '&Counted::weight',
      });
    });

    it('assigns through a reference (live process)', async () => {
      await expectTexts(await start(), { 'alias = 8, number': '8' });
    });

    it('shows what a lambda has captured, from outside and from inside', async () => {
      await expectTexts(await start(), { add: '{number = 5, account = {id = 3, balance = 40}}', 'add.number': '5' });
      const session = await start('lambda');
      const { this: self, ...others } = textsOf(localsOf(session.selectedFrame));
      assert.deepEqual(others, { extra: '2', fee: '8', total: '1' });
      assert.match(self, /\{id = 3, balance = 40\}$/);
      await expectTexts(session, { 'balance - fee + total': '33', 'this->id': '3' });
    });

    it('gives every row an expression that reaches it', async () => {
      const session = await start();
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 4)) > 80);
    });
  });
}
