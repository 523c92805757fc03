const assert = require('node:assert/strict');
const { at, compile, lineOf } = require('../support/fixtures');
const { launch, runTo, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts, rowsBelow, textsOf } = require('../values/support');
const { listed, programOf } = require('./support');

const SOURCE = 'async/tasks.rs';
const { assertStops, follow, markOf, ownStack, stopAt, walk } = programOf(SOURCE, () => compile(SOURCE));
const waitingAt = (mark) => `waiting at tasks.rs:${lineOf(SOURCE, mark)}`;

const WALKS = {
  'over an await, while another task runs the function': ['bake @before', 'next await', 'next after oven=1 loaves=10'],
  'over an await in the second task': ['bake @before if oven == 2', 'next await', 'next after oven=2'],
  'over an await that suspends further down': ['ship @call-price', 'next shipped parcel=1 cost=210'],
  'into each awaited function': ['ship @call-price', 'stepIn price parcel=1', 'next call-weigh', 'stepIn weigh'],
  'off the end of a function, to the next line of its awaiter': [
    'ship @weighing if parcel == 2',
    'next weighed',
    'next weigh-end',
    'next priced parcel=2 grams=201',
  ],
  'out to each awaiter, past a suspension': [
    'ship @weigh',
    'stepOut call-weigh parcel=1',
    'stepOut call-price parcel=1',
  ],
  'off the end of a plain function, into an await': ['bake @pause', 'next pause-end', 'next after oven=1'],
  'round a loop': [
    'count @count if id == 5',
    ...['next for', 'next sum round=0', 'next round total=501', 'next for', 'next sum round=1'],
    ...['next round total=1102', 'next for', 'next counted id=5'],
  ],
  'into a method': ['forms @method', 'stepIn sell', 'next sold coins=5 self.cash=1'],
  'into an async block': ['forms @await-block', 'stepIn block', 'next block-end id=1', 'stepOut await-block'],
  'into an async closure': ['forms @await-closure', 'stepIn closure', 'next closure-end more=2 next=2'],
  'out of a boxed future': [
    'forms @boxed',
    'next boxed-test depth=2',
    'stepOut await-boxed id=1',
    'next formed deep=3',
  ],
  'over a recursive await': ['forms @recur if depth == 2', 'next recurred depth=2 below=1'],
};

describe('async Rust', () => {
  before(function () {
    needs(this, 'rustc');
  });

  for (const [title, rows] of Object.entries(WALKS)) it(`steps ${title}`, () => walk(...rows));

  it('gives what the function returned after a step out', async () => {
    assert.equal(String((await walk('ship @weigh', 'stepOut call-weigh')).returnValue), '101');
  });

  it('says that the task was dropped, and does not go on in the one that gets its memory', async () => {
    const session = await stopAt('cancel @await');
    const { description } = await follow(session, 'next await');
    assert.match(description, /^The task was dropped while it waited/);
    assert.equal(ownStack(session)[0], 'tasks::cancel @drop');
  });

  it('shows the awaiting functions under their names', async () => {
    const session = await stopAt('ship @weighed');
    assert.deepEqual(ownStack(session).slice(0, 3), [
      'tasks::weigh @weighed',
      'tasks::price @call-weigh',
      'tasks::ship @call-price',
    ]);
    assert.deepEqual(listed(session.selectedFrame.older), ['parcel = 1', 'label = "parcel 1"']);
  });

  it('stops once for each call at a function, at its first line and at an await', async () => {
    await assertStops('count', { weigh: 4, '@weighing': 4, '@sum': 4, '@weigh-end': 4, count: 2 });
    await assertStops('bake', { '@bake': 2 });
  });

  it('finds the start of a function that never awaits, and of one with a large frame', async () => {
    await assertStops('roomy', { roomy: 2, at_once: 2, '@roomy-await': 2 });
    const session = await launch(compile(SOURCE), { args: ['roomy'] });
    for (const [name, mark, argument] of [
      ['roomy', 'roomy', 'id = 1'],
      ['at_once', 'at-once', 'number = 1'],
    ]) {
      session.setBreakpoint(name);
      await session.resume();
      assert.deepEqual([markOf(session.selectedFrame), ...listed(session.selectedFrame)], [mark, argument]);
    }
  });

  describe('variables', () => {
    it("are listed once, and never with another task's value", async () => {
      const session = await stopAt('withdraw @withdrawn');
      assert.deepEqual(listed(session.selectedFrame), [
        'balance = 368',
        'amount = 120',
        'fee = <not kept across the await>',
      ]);
      await runTo(session, SOURCE, 'withdrawn');
      await expectTexts(session, { balance: '864', amount: '33', fee: /not kept across the await/ });
    });

    it('that are not kept have their values until the await, and again when they are declared anew', async () => {
      await walk('withdraw @charge', 'next withdrawing fee=12');
      const session = await stopAt('count @round');
      await expectTexts(session, { round: /not kept/ });
      await follow(session, 'next for', 'next sum round=1');
    });

    it('do not show an argument as it was passed once it has been changed', async () => {
      const session = await stopAt('spend @spent');
      assert.deepEqual(listed(session.selectedFrame), [
        'coins = <not kept across the await>',
        'shop = "bakery"',
        'left = 6',
      ]);
    });

    it('are right in a condition', async () => {
      const session = await stopAt('withdraw @withdrawn if amount == 33');
      assert.equal(await textOf(session, 'balance'), '864');
    });

    it('can be assigned where the function reads them', async () => {
      const session = await stopAt('withdraw @withdrawn');
      await session.evaluate('balance = 7');
      await follow(session, 'next left left=8');
    });
  });

  it('shows where a future waits, and what it keeps', async () => {
    const session = await stopAt('values @values');
    await expectTexts(session, {
      fresh: 'ship not started {parcel: 1}',
      waiting: `ship ${waitingAt('call-price')} {parcel: 2}`,
      finished: 'bake finished',
      erased: `withdraw ${waitingAt('withdrawing')} {balance: 368}`,
      'waiting.awaiting.awaiting.grams': '200',
    });
    const rows = rowsBelow({ name: 'waiting', value: await session.evaluate('waiting') });
    assert.equal(textsOf(rows).awaiting, `price ${waitingAt('call-weigh')} {parcel: 2, label: "parcel 2"}`);
  });

  it('does not take a future that is being polled for a waiting one', async () => {
    const session = await stopAt('bake @after');
    assert.equal(String(session.selectedFrame.older.readVar('task')), 'bake running');
  });

  it('keeps to its task in optimised code, and shows right values or none', async () => {
    const session = await launch(compile(SOURCE, { flags: ['-O'] }), { args: ['count'] });
    const breakpoint = session.setBreakpoint(at(SOURCE, 'sum'));
    await session.resume();
    breakpoint.delete();
    let printed = '';
    session.on('output', (_, text) => (printed += text));
    for (let steps = 0; markOf(session.selectedFrame) !== 'counted'; steps++) {
      assert.ok(steps < 30 && session.selectedFrame.name === 'tasks::count', String(session.selectedFrame));
      await expectTexts(session, { id: /^1$|optimized out/ });
      await session.next();
    }
    // The second task gets to that line only after the first has printed it.
    assert.doesNotMatch(printed, /ends with/);
  });
});
