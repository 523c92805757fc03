// Stacks that are not plain chains of calls, and what is left of an older frame's registers.
const assert = require('node:assert/strict');
const { scopesOf } = require('scopewalk');
const { at, compile } = require('../support/fixtures');
const { launch, runTo, stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');

describe("a fiber's stack", () => {
  for (const [title, how, start] of [
    ['by makecontext', 'm', /^(__start_context|0x[\da-f]+)$/],
    ['by a jump, with a function to return to', 'j', /^finish$/],
    ['by a call from assembly', 'c', /^call_on_fiber$/],
  ]) {
    it(`ends where it was started ${title}`, async () => {
      const session = await stoppedAt('sources/fibers.c', 'here', {}, { args: [how] });
      const names = [...session.selectedThread.frames()].map(({ name }) => name);
      assert.deepEqual([names[0], names.length], ['deliver', 2], String(names));
      assert.match(names[1], start);
    });
  }
});

describe('a scratch register of an older frame', () => {
  const SOURCE = 'sources/kept-registers.c';

  it('is read where the compiler has kept a variable in it', async () => {
    const session = await stoppedAt(SOURCE, 'here', { flags: ['-O2'] });
    session.selectedFrame.older.select();
    const values = ['parcel', 'zone', 'rate', 'share'].map((name) => textOf(session, name));
    assert.deepEqual(await Promise.all(values), ['10', '7', '49', '3.5']);
  });

  it('is lost otherwise', async function () {
    needs(this, 'clang-22');
    for (const options of [{ flags: ['-O2', '-fno-ipa-ra'] }, { compiler: 'clang-22', flags: ['-O2'] }]) {
      const session = await stoppedAt(SOURCE, 'here', options);
      session.selectedFrame.older.select();
      for (const name of ['$rdi', '$rsi', '$rcx'])
        assert.match(await textOf(session, name), /^<(optimized out|not saved)>/);
    }
  });
});

describe('code that the program has generated', () => {
  it('takes an instruction breakpoint, unlike its data', async () => {
    const session = await stoppedAt('sources/generated-code.c', 'call');
    const [page, data] = await Promise.all(
      ['page', 'data'].map(async (name) => (await session.evaluate(name)).toBigInt()),
    );
    assert.match(session.setBreakpoint({ address: data }).message, /There is no code at/);
    session.setBreakpoint({ address: page });
    assert.equal((await session.resume()).reason, 'breakpoint');
    const { newestFrame } = session.selectedThread;
    newestFrame.select();
    assert.deepEqual([newestFrame.pc, newestFrame.older.name, await textOf(session, '$rdi')], [page, 'main', '41']);
    assert.equal((await session.resume()).exitCode, 42);
  });
});

describe('a nested function of GNU C', () => {
  const SOURCE = 'sources/nested.c';
  const textsOf = (session, ...names) => Promise.all(names.map((name) => textOf(session, name)));
  const variablesOf = (scope) => Object.fromEntries(scope.rows().map(({ name, value }) => [name, String(value)]));

  it('sees the variables of the call that it belongs to, as far as they are declared before it', async () => {
    const session = await stoppedAt(SOURCE, 'here');
    assert.deepEqual(await textsOf(session, 'total', 'factor', 'later', '::total'), ['315', '3', '-2', '-1']);
    const [own, outer] = scopesOf(session.selectedFrame);
    assert.deepEqual([own.name, outer.name], ['Function add', 'Function sum_scaled']);
    assert.deepEqual(Object.keys(variablesOf(outer)), ['factor', 'outermost', 'total']);
    const [summary] = scopesOf(session.selectedFrame, { localsSummary: true });
    assert.deepEqual([variablesOf(summary).amount, variablesOf(summary).total], ['5', '315']);

    await session.evaluate('total = 40');
    await runTo(session, SOURCE, 'innermost');
    assert.deepEqual(await textsOf(session, 'amount', 'total', 'factor'), ['5', '40', '3']);
  });

  it('has them in a condition', async () => {
    const session = await launch(compile(SOURCE));
    session.setBreakpoint(at(SOURCE, 'here'), { condition: 'total > 340' });
    assert.equal((await session.resume()).reason, 'breakpoint');
    assert.equal(await textOf(session, 'amount'), '7');
  });

  it('never shows a global in their place when it is optimised', async () => {
    const session = await stoppedAt(SOURCE, 'innermost', { flags: ['-O2'] });
    assert.match(await textOf(session, 'total'), /^(315$|<)/);
  });
});
