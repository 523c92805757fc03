const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { clientAt, COMMAND } = require('../support/client');
const { at, compile, lineOf } = require('../support/fixtures');
const { launch, runTo, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts } = require('../values/support');
const { listed, programOf } = require('./support');

const SOURCE = 'async/tasks.cpp';
const waitingAt = (mark) => `waiting at tasks.cpp:${lineOf(SOURCE, mark)}`;

const WALKS = {
  'over a co_await and a co_yield, while another coroutine runs the function': [
    'wash @before',
    ...['next await', 'next rinse machine=1', 'next yield', 'next after machine=1 minutes=25'],
  ],
  'over a transfer to another call of the same function': ['play @serve', 'next pass', 'next passed player=0 score=10'],
  'over an await that suspends further down': ['ship @call-price if parcel == 2', 'next shipped cost=410'],
  'into each awaited task': ['ship @call-price', 'stepIn price parcel=1', 'next call-weigh', 'stepIn weigh parcel=1'],
  'into a plain function that makes the awaitable': [
    'rest @rest',
    ...['next call-nap', 'stepIn nap', 'stepOut call-nap', 'next rested minutes=2'],
  ],
  'past the functions of an awaitable': ['ship @weighing', 'stepIn check parcel=1'],
  'out to each awaiter, past a suspension': [
    'ship @weigh',
    'stepOut call-weigh parcel=1',
    'stepOut call-price parcel=1',
  ],
  'off the end of a task, to the next line of its awaiter': [
    'ship @weighed',
    'next priced grams=101',
    'stepIn shipped cost=210',
  ],
  'to the handler of an exception in an awaiter': ['throw @check', 'next catch parcel=-1', 'next caught'],
  'into a coroutine that starts at once, and out to its caller': [
    'brew @call-brew',
    'stepIn grind cups=4',
    'next steep',
    'next brewed',
  ],
  'into a member function': ['forms @method', 'stepIn sell', 'next sold coins=5 cash=1 this->cash=1'],
  'into a lambda': ['forms @await-lambda', 'stepIn lambda', 'next lambda-end id=1 more=2', 'next formed sum=3'],
  'into a coroutine from what resumes it': ['wash @resume', 'stepIn before machine=1'],
  'round the loop of a generator': ['sum @square', 'next give', 'next for root=1', 'next square root=2'],
  'into a task that a thread pool starts, and back': [
    'pool @call-job if id == 3',
    'stepIn job id=3',
    'next to-pool',
    'next in-pool id=3',
    'next job-done result=9',
  ],
};

for (const compiler of ['g++', 'clang++-22']) {
  const options = { compiler, flags: ['-std=c++20'] };
  const { assertStops, follow, markOf, ownStack, stopAt, walk } = programOf(SOURCE, () => compile(SOURCE, options));

  describe(`coroutines of ${compiler}`, () => {
    before(function () {
      needs(this, compiler);
    });

    for (const [title, rows] of Object.entries(WALKS)) it(`steps ${title}`, () => walk(...rows));

    it('steps out of a generator to its consumer', async () => {
      const session = await stopAt('sum @square');
      await session.stepOut();
      assert.equal(session.selectedFrame.function.name, 'sum');
    });

    it('follows a coroutine that another thread resumes before the first has left it', async () => {
      const session = await stopAt('hop @hopping');
      const first = session.selectedThread;
      assert.notEqual((await follow(session, 'next hopped laps=6')).thread, first);
    });

    it('keeps to one of many coroutines in a thread pool', async () => {
      const session = await stopAt('pool @lap if id == 5');
      for (let lap = 1; lap < 10; lap++) await follow(session, 'next laps id=5', `next lap lap=${lap}`);
    });

    it('says that the coroutine was destroyed', async () => {
      const session = await stopAt('cancel @await');
      assert.match((await follow(session, 'next await')).description, /^The coroutine was destroyed while it waited/);
      assert.deepEqual(ownStack(session).slice(1, 3), ['Task::~Task() @destroy', 'cancel() @cancel']);
    });

    it('stops at an await before its operand runs, and shows that call on its line', async () => {
      const session = await stopAt('rest @call-nap');
      await runTo(session, SOURCE, 'nap');
      assert.equal(await textOf(session, 'minutes'), '2');
      assert.equal(ownStack(session)[1], 'rest(int) @call-nap');
    });

    it("has the source's name and variables", async () => {
      const session = await stopAt('brew @brewed');
      assert.equal(session.selectedFrame.name, 'brew(int)');
      assert.deepEqual(listed(session.selectedFrame).sort(), ['cups = 4', 'grams = 60']);
    });

    it('never shows what another coroutine left on the stack', async () => {
      const session = await stopAt('spend @spent');
      await expectTexts(session, { coins: '1', change: /^11$|not kept across the await/, unused: /^7$|not kept/ });
    });

    it('stops at a function once for each call, and goes on from there to its first statement', async () => {
      await assertStops('brew', { brew: 1, '@brew': 1, '@grind': 1, '@steep': 1, '@brewed': 1, '@brew-end': 1 });
      await assertStops('ship', { weigh: 2, '@call-weigh': 2, '@weighing': 2, '@priced': 2, '@price-end': 2 });
      await assertStops('sum', { '@give': 3, '@square': 3, '@for': 4 });
      await walk('brew @brew', 'next grind');
      await walk('wash @wash', 'next before machine=1');
    });

    // Before the suspension the awaiters may still be on the thread's stack, and after it they are not.
    for (const mark of ['weigh', 'weighed']) {
      it(`shows each awaiter once, with its variables, at @${mark}`, async () => {
        const session = await stopAt(`ship @${mark} if parcel == 2`);
        assert.deepEqual(ownStack(session).slice(0, 4), [
          `weigh(int) @${mark}`,
          'price(int) @call-weigh',
          'ship(int) @call-price',
          'run() @executor',
        ]);
        const awaiter = session.selectedFrame.older;
        assert.deepEqual(
          [session.selectedFrame.isSuspended, awaiter.isSuspended, awaiter.isCoroutine],
          [false, true, true],
        );
        assert.deepEqual(listed(awaiter).sort(), ['grams = <not yet declared>', 'label = "parcel 2"', 'parcel = 2']);
        awaiter.select();
        assert.equal(await textOf(session, 'label.size() + parcel'), '10');
        await follow(session, 'stepOut call-price parcel=2');
      });
    }

    it('shows the awaiters in an editor and on the command line', async () => {
      const client = await clientAt(SOURCE, 'weighed', options, { args: ['ship'] });
      const stack = (await client.stack()).slice(0, 4);
      assert.deepEqual(
        stack.map(({ presentationHint }) => presentationHint),
        ['normal', 'normal', 'normal', 'subtle'],
      );
      assert.equal(await client.evaluate('label', 'hover', stack[1]), '"parcel 1"');
      for (const scope of await client.scopes(stack[2])) await client.variables(scope);

      const command = [COMMAND, 'run', '--break', at(SOURCE, 'weighed'), '--', compile(SOURCE, options), 'ship'];
      const { stdout } = spawnSync(process.execPath, command, { encoding: 'utf8' });
      assert.match(stdout, /#1 price\(int\) \(awaiting\) .*\n +#2 ship\(int\) \(awaiting\) /);
    });

    it('shows where a handle waits, and what it keeps', async () => {
      await expectTexts(await stopAt('values @values'), {
        'fresh.handle': 'wash not started {machine = 1} (0x…)',
        erased: `wash ${waitingAt('await')} {machine = 2, minutes = 40} (0x…)`,
        'looping.handle': `squares ${waitingAt('give')} {limit = 3, root = 2, square = 4} (0x…)`,
        'nested.handle': `ship ${waitingAt('call-price')} {parcel = 3} (0x…)`,
        'finished.handle': 'squares finished (0x…)',
        'looping.handle.promise().result': '4',
        'finished.handle.done()': 'true',
        'erased.minutes': '40',
        empty: 'empty',
        noop: 'noop',
      });
    });

    it('shows right values or none in optimised code, and comes to an end', async () => {
      const session = await launch(compile(SOURCE, { compiler, flags: ['-std=c++20', '-O2'] }), { args: ['ship'] });
      const breakpoint = session.setBreakpoint(at(SOURCE, 'weighing'));
      await session.resume();
      breakpoint.delete();
      await session.next();
      assert.equal(session.selectedFrame.function.name, 'weigh', markOf(session.selectedFrame));
      await expectTexts(session, { parcel: /^1$|optimized out/, grams: /^100$|optimized out/ });
      const names = [...session.selectedThread.frames()].map((frame) => frame.function?.name);
      assert.deepEqual(names.slice(0, 3), ['weigh', 'price', 'ship']);
      for (let steps = 0; session.selectedFrame?.isCoroutine; steps++) {
        assert.ok(steps < 30);
        await expectTexts(session, { parcel: /^1$|optimized out/ });
        await session.next();
      }
    });
  });
}
