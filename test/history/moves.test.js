// Moving through the kept stops, in the library and in the adapter.
const assert = require('node:assert/strict');
const { clientAt, newClient } = require('../support/client');
const { at, compile, fixture, lineOf } = require('../support/fixtures');
const { launch, runTo, textOf } = require('../support/sessions');
const { isAt, through } = require('./support');

const ROUNDS = 'history/rounds.c';
const line = (mark) => lineOf(ROUNDS, mark);

describe('stepping back in the adapter', () => {
  it('follows the table of moves', async () => {
    const client = newClient();
    await client.start({ program: compile(ROUNDS), stopOnEntry: true }, () =>
      client.breakAt(ROUNDS, 'inner-first', 'recurse'),
    );
    await client.stopped();
    const moves = [
      ['next', 'second'],
      ['continue', 'inner-first'],
      ['next', 'inner-second'],
      ['continue', 'recurse'],
      ['next', 'print'],
      ['stepBack', 'recurse', '1 stop back: breakpoint'],
      ['reverseContinue', 'inner-first', '3 stops back: breakpoint'],
      ['stepBack', 'second', '4 stops back: step'],
      ['reverseContinue', 'first', '5 stops back: entry'],
      ['stepBack', 'first', '5 stops back: entry'],
      ['reverseContinue', 'first', '5 stops back: entry'],
      ['stepOut', 'second', '4 stops back: step'],
      ['stepIn', 'inner-first', '3 stops back: breakpoint'],
      ['continue', 'recurse', '1 stop back: breakpoint'],
      ['continue', 'print'],
      ['stepBack', 'recurse', '1 stop back: breakpoint'],
      ['next', 'print'],
    ];
    for (const [command, mark, when] of moves) {
      const { frame, description } = await client.run(command);
      assert.deepEqual([command, frame.line, description], [command, line(mark), when && `In the past, ${when}`]);
      const { threads } = await client.request('threads');
      assert.equal(/ \[(.*)\]$/.exec(threads[0].name)?.[1], when?.split(':')[0]);
    }
    assert.equal(client.output('console').match(/This is the oldest stop/g).length, 2);
    assert.equal(await client.finish(), 0);
    assert.equal(client.output().trim(), '4 251');
  });

  it('is announced before the first stop, unless history is off', async () => {
    const client = await clientAt(ROUNDS, 'first');
    assert.deepEqual(client.events('capabilities'), [{ capabilities: { supportsStepBack: true } }]);
    const without = await clientAt(ROUNDS, 'first', {}, { history: false });
    assert.deepEqual([without.capabilities.supportsStepBack, without.events('capabilities')], [undefined, []]);
    await assert.rejects(without.request('stepBack', { threadId: without.threadId }), /set "history" to true/);
  });

  it('refuses every change to the past', async () => {
    const client = await clientAt(ROUNDS, 'third');
    await client.run('next');
    await client.run('stepBack');
    const [locals] = await client.scopes();
    const { variablesReference } = locals;
    const x = (await client.variables(locals)).find(({ name }) => name === 'x');
    assert.deepEqual(x.presentationHint.attributes, ['readOnly']);
    const { targets } = await client.request('gotoTargets', { source: { path: fixture(ROUNDS) }, line: line('print') });
    const frameId = client.frame.id;
    for (const [command, args] of [
      ['setVariable', { variablesReference, name: 'x', value: '9' }],
      ['setExpression', { expression: 'total', value: '9', frameId }],
      ['evaluate', { expression: '$rax = 9', context: 'repl', frameId }],
      ['evaluate', { expression: 'twice(2)', context: 'repl', frameId }],
      ['writeMemory', { memoryReference: x.memoryReference, data: 'CQ==' }],
      ['goto', { threadId: client.threadId, targetId: targets[0].id }],
    ]) {
      await assert.rejects(
        client.request(command, args),
        /An earlier stop is being shown, .* present first\./,
        command,
      );
    }
    await client.run('next');
    assert.equal(await client.finish(), 0);
    assert.equal(client.output().trim(), '4 251');
  });

  it('lists the stops, says once when the list changes, and gives the history of a variable', async () => {
    const client = await clientAt(ROUNDS, 'second');
    await client.request('scopewalk/history');
    await client.run('next');
    await client.run('next');
    assert.equal(client.events('scopewalk/historyChanged').length, 1);
    const { stops, shown } = await client.request('scopewalk/history');
    const source = { file: fixture(ROUNDS), line: line('second') };
    const { threadId } = client;
    assert.deepEqual(stops[0], { id: 1, stopsBack: 2, reason: 'breakpoint', threadId, function: 'main', source });
    assert.equal(shown, 3);

    const scope = (await client.scopes()).find(({ name }) => name.includes('main'));
    const { variablesReference } = scope;
    const { values } = await client.request('scopewalk/valueHistory', { variablesReference, name: 'x' });
    assert.deepEqual(
      values.map(({ stop, value, hasChanged }) => `${stop.id}: ${value} ${hasChanged}`),
      ['1: 1 false', '2: 1 false', '3: 2 true'],
    );
    assert.equal((await client.values(scope)).x, '2');
    await assert.rejects(client.request('scopewalk/showStop', { id: 9 }), /Stop 9 is not kept/);
  });

  it('ends a program gracefully from the past', async () => {
    const client = await clientAt(ROUNDS, 'third', {}, { gracefulShutdown: true });
    await client.run('next');
    await client.run('stepBack');
    await client.request('terminate');
    assert.equal(await client.exitCode(), 143);
  });
});

describe('stepping back in the library', () => {
  const told = (session, expression, frame) =>
    session.valueHistory(expression, { frame }).map(({ text, hasChanged }) => (text ?? '-') + (hasChanged ? '!' : ''));

  it('keeps a stop with the assignments that were made at it, and the one before a jump', async () => {
    const session = await through(ROUNDS, ['second']);
    await session.evaluate('x = 77');
    assert.throws(() => session.jump('twice'));
    session.jump(at(ROUNDS, 'third'));
    await session.next();
    assert.deepEqual(
      session.history.map(({ stop }) => stop.reason),
      ['breakpoint', 'goto', 'step'],
    );
    session.showStop(session.history[0]);
    assert.ok(isAt(session, ROUNDS, 'second'));
    assert.deepEqual([await textOf(session, 'x'), session.stopsBack], ['77', 2]);
  });

  it('walks back from a crash through the rounds that a log point has kept', async () => {
    const session = await launch(compile(ROUNDS), { args: ['crash'], history: { stops: 5 } });
    const logged = [];
    session.on('output', (stream, text) => stream === 'log' && logged.push(text));
    session.setBreakpoint(at(ROUNDS, 'round'), { logMessage: 'round {round} {@keep}' });
    assert.equal((await session.resume()).signal.name, 'SIGSEGV');
    assert.deepEqual([logged.length, logged[19], session.history.length], [20, 'round 19\n', 6]);
    for (const round of [19, 18, 17, 16, 15, 15]) {
      await session.reverseContinue();
      assert.deepEqual([await textOf(session, 'round'), session.shownStop.logMessage], [`${round}`, `round ${round}`]);
    }
    session.showStop(session.history.at(-1));
    assert.equal((await session.resume()).signalName, 'SIGSEGV');
    assert.deepEqual(session.history, []);
  });

  it('follows the very variable that a name means, and no other of that name', async () => {
    const session = await through(ROUNDS, ['third', 'inner-first', 'inner-second']);
    assert.deepEqual(told(session, 'x'), ['-', '50', '51!']);
    assert.deepEqual(told(session, `x#${line('first')}`), ['1', '2!', '2']);
    assert.match(session.valueHistory('x')[0].absent, /x was not in scope/);
    await runTo(session, ROUNDS, 'recurse');
    assert.deepEqual(told(session, 'x * 10'), ['10', '20!', '20', '20']);

    for (let calls = 0; calls < 3; calls++) await runTo(session, ROUNDS, 'depth');
    assert.deepEqual(told(session, 'n').slice(3), ['-', '-', '-', '0']);
    assert.deepEqual(told(session, 'n', session.selectedFrame.older).slice(3), ['-', '-', '1', '1']);
    assert.deepEqual(told(session, 'total'), ['10', '10', '10', '251!', '251', '251', '251']);
    assert.deepEqual(told(session, 'calls').slice(3), ['0', '1!', '2!', '3!']);
    assert.equal(await textOf(session, 'n'), '0');
  });

  it('refuses limits that make no sense', async () => {
    for (const history of ['yes', { stops: 0 }, { megabytes: -1 }, { stop: 5 }])
      await assert.rejects(launch(compile(ROUNDS), { history }), /"history" must be true, false, or an object/);
  });
});
