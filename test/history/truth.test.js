// The past is what was shown at the time, or it is absent.
const assert = require('node:assert/strict');
const { newClient } = require('../support/client');
const { at, compile, scratchFolder } = require('../support/fixtures');
const { launch, runTo, textOf } = require('../support/sessions');
const { isAt, through } = require('./support');

const [WALK, PLUGIN, ROUNDS, MAPPINGS, CONFINED] = ['walk', 'plugin', 'rounds', 'mappings', 'confined'].map(
  (name) => `history/${name}.c`,
);
const plugin = () => compile(PLUGIN, { flags: ['-shared', '-fPIC'], output: 'libplugin.so' });

function randomNumbers(seed) {
  return (below) => (seed = (seed * 48271) % 0x7fffffff) % below;
}

async function variablesBelow(client, parent, depth) {
  const shown = [];
  for (const variable of await client.variables(parent)) {
    const { name, value, type, evaluateName, memoryReference, variablesReference } = variable;
    const children = variablesReference && depth > 0 ? await variablesBelow(client, variable, depth - 1) : [];
    shown.push({ name, value, type, evaluateName, memoryReference, children });
  }
  return shown;
}

/** All that an editor can show of a stop, without the numbers that last for only one visit. */
async function everything(client) {
  const threads = [];
  for (const { id, name } of (await client.request('threads')).threads) {
    const frames = [];
    for (const frame of await client.stack(id)) {
      const scopes = [];
      for (const scope of frame.presentationHint === 'normal' || frames.length === 0
        ? await client.scopes(frame)
        : []) {
        const isTheLibrarys = frame.presentationHint !== 'normal' && scope.name !== 'Registers';
        if (!isTheLibrarys) scopes.push([scope.name, await variablesBelow(client, scope, 1)]);
      }
      frames.push({ ...frame, id: undefined, scopes });
    }
    threads.push({ id, name: name.replace(/ \[\d+ stops? back\]$/, ''), frames });
  }
  const answer = async (command, args) => {
    const { body, message } = await client.response(command, args);
    return body?.result ?? body ?? message;
  };
  const watches = [];
  for (const expression of ['*list', 'list->next->weight', 'own', 'plugin_uses', 'plugin_own', 'errno', '$xmm0'])
    watches.push(await answer('evaluate', { expression, context: 'hover', frameId: client.frame.id }));
  const memoryReference = client.frame.instructionPointerReference;
  const code = await answer('readMemory', { memoryReference, offset: -64, count: 256 });
  const instructions = await answer('disassemble', { memoryReference, instructionCount: 4 });
  return { threadId: client.threadId, threads, watches, code, instructions };
}

describe('the past', () => {
  for (const [seed, flags] of [
    [11, ['-O0']],
    [2024, ['-O2']],
  ]) {
    it(`shows at each stop of a random walk what was shown then (seed ${seed}, ${flags})`, async () => {
      const random = randomNumbers(seed);
      const client = newClient();
      await client.start({ program: compile(WALK, { flags }), args: [plugin()] }, async () => {
        await client.breakAt(WALK, 'lap', 'work', 'joined');
        await client.breakAt(PLUGIN, 'plugin');
      });
      await client.stopped();
      const seen = [await everything(client)];
      const moves = [['next'], ['stepIn'], ['continue'], ['continue'], ['stepIn', { granularity: 'instruction' }]];
      while (seen.length < 20) {
        await client.run(...moves[random(moves.length)]);
        if (random(4) === 0) await client.response('evaluate', { expression: 'own += 5', frameId: client.frame.id });
        seen.push(await everything(client));
        // A visit to the past in the middle of the walk changes nothing in the present.
        if (random(6) > 0) continue;
        await client.run('stepBack');
        await client.run('next');
        assert.deepEqual(await everything(client), seen.at(-1));
      }
      assert.ok(seen.some(({ threads }) => threads.length > 1) && /plugin_work/.test(JSON.stringify(seen)));
      for (const then of seen.toReversed().slice(1)) {
        await client.run('stepBack');
        assert.deepEqual(await everything(client), then);
      }
      const { stops } = await client.request('scopewalk/history');
      for (let jumps = 0; jumps < 6; jumps++) {
        const index = random(stops.length);
        await client.request('scopewalk/showStop', { id: stops[index].id });
        await client.stopped();
        assert.deepEqual(await everything(client), seen[index]);
      }
    });
  }

  it('has the symbols of a library that has been unloaded, and only there', async () => {
    const session = await launch(compile(WALK), { args: [plugin()] });
    await runTo(session, PLUGIN, 'plugin');
    const { objfile } = session.selectedFrame;
    await runTo(session, WALK, 'unloaded');
    assert.equal(objfile.isValid(), false);
    await session.stepBack();
    assert.deepEqual([await textOf(session, 'plugin_uses'), await textOf(session, 'plugin_own')], ['40', '7']);
    assert.equal(session.selectedFrame.objfile, objfile);

    const breakpoint = session.setBreakpoint(at(PLUGIN, 'plugin'));
    assert.equal(breakpoint.verified, false);
    await session.resume();
    assert.equal(objfile.isValid(), false);
    await assert.rejects(session.evaluate('plugin_uses'), /no variable/);
    assert.deepEqual((await session.resume()).breakpoints, [breakpoint]);
  });

  it('has the program from before an exec', async () => {
    const session = await through(CONFINED, ['free'], { args: [compile(ROUNDS), 'exec'] });
    await runTo(session, ROUNDS, 'third');
    await session.next();
    await session.stepBack();
    assert.equal(await textOf(session, 'x'), '1');
    await session.stepBack();
    assert.ok(isAt(session, CONFINED, 'free'));
    assert.match(await textOf(session, 'how'), /"exec"/);
  });

  it('saves small memory that a fork does not freeze, and calls the rest not kept', async () => {
    const session = await through(MAPPINGS, ['advise', 'before', 'after'], { cwd: scratchFolder() });
    const first = async (name) => {
      const value = await session.evaluate(`${name}[0]`);
      return value.error ?? value.toNumber();
    };
    const small = ['small_shared', 'small_unforked', 'small_wiped', 'small_open'];
    const [large, changed] = [
      ['large_shared', 'large_unforked', 'large_wiped'],
      ['large_open', 'closed'],
    ];
    for (const name of [...small, ...large, ...changed]) assert.equal(await first(name), 2, name);
    await session.stepBack();
    for (const name of [...small, 'steady_open', 'steady_closed']) assert.equal(await first(name), 1, name);
    for (const name of large) assert.match(await first(name), /was not kept at this stop, because a fork/, name);
    for (const name of changed) assert.match(await first(name), /was not kept .* has changed since/, name);
    assert.match(String(await first('late')), /^1$|was not kept/);
  });

  it('shows no trap and no protected page', async () => {
    const session = await through(ROUNDS, ['first']);
    const { start, end } = session.selectedFrame.function.body;
    const code = () => session.readMemory(start, Number(end - start));
    const clean = code();
    const breakpoint = session.setBreakpoint(at(ROUNDS, 'print'));
    const watch = session.setDataBreakpoint(
      session.dataTarget({ address: (await session.evaluate('total')).address, length: 200 }),
    );
    await session.resume();
    watch.delete();
    await session.resume();
    breakpoint.delete();
    for (const total of ['10', '0']) {
      await session.stepBack();
      assert.deepEqual(code(), clean);
      assert.equal(await textOf(session, 'total'), total);
    }
  });

  it('works under AddressSanitizer', async () => {
    const session = await through(ROUNDS, ['second', 'print'], {}, { flags: ['-fsanitize=address'] });
    await session.stepBack();
    assert.equal(await textOf(session, 'total'), '0');
    await session.resume();
    assert.equal((await session.resume()).exitCode, 0);
  });
});
