// The adapter keeps parts of its answers between stops, and prepares some ahead. None of that may ever be stale.
const assert = require('node:assert/strict');
const { copyFileSync, renameSync, symlinkSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { lookAlikeOf, Previews, scopesOf } = require('scopewalk');
const { clientAt, newClient } = require('../support/client');
const { at, compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { stoppedAt } = require('../support/sessions');

const CHANGES = 'reuse/changes.cpp';
const POOL = 'reuse/pool.c';
const LOOP = 'bench/loop.c';
const plugin = () => compile('bench/plugin.c', { flags: ['-shared', '-fPIC'] });
const atTop = (config) => clientAt(CHANGES, 'top', {}, { args: [plugin()], ...config });

/** The variables of the function's own scope, by name. */
async function localsOf(client, args) {
  const scope = (await client.scopes()).find(({ name }) => name.startsWith('Function'));
  return Object.fromEntries((await client.variables(scope, args)).map((variable) => [variable.name, variable]));
}

describe('Answers that are reused', () => {
  it("follow the program's writes, those of its other threads, and its libraries", async () => {
    const client = await atTop();
    const passes = [];
    for (let pass = 0; pass < 8; pass++) {
      passes.push(await localsOf(client));
      if (pass < 7) await client.run('continue');
    }
    const across = (name, pattern, field = 'value') => passes.map((all) => pattern.exec(all[name][field])?.[0] ?? '-');
    assert.equal(across('point', /\d/).join(' '), '1 1 5 5 5 5 5 5');
    assert.equal(across('names', /a name/i).join(), 'a name,a name,a name,A name,A Name,A Name,A Name,A Name');
    assert.equal(across('shape', /^./, 'type').join(' '), 'C C C C C S S S');
    assert.equal(across('hook', /plugin/).join(' '), '- - - - - - plugin -');
  });

  it('follow assignments, calls, writes to memory and the format, within one stop', async () => {
    const client = await atTop();
    const point = async (args) => (await localsOf(client, args)).point;
    const first = await point();
    assert.equal(first.value, '{x = 1, y = 2}');
    await client.evaluate('point.x = 3');
    assert.equal((await point()).value, '{x = 3, y = 2}');
    await client.evaluate('move(point)');
    assert.equal((await point()).value, '{x = 3, y = 12}');
    assert.deepEqual(await client.values(first), { x: '3', y: '12' });
    await client.request('setVariable', { variablesReference: first.variablesReference, name: 'y', value: '4' });
    assert.equal((await point()).value, '{x = 3, y = 4}');
    const data = Buffer.of(15).toString('base64');
    await client.request('writeMemory', { memoryReference: first.memoryReference, data });
    assert.equal((await point()).value, '{x = 15, y = 4}');
    assert.equal((await point({ format: { hex: true } })).value, '{x = 0xf, y = 0x4}');
    assert.equal((await point()).value, '{x = 15, y = 4}');
    await client.request('scopewalk/setFormat', { hex: true });
    assert.equal((await point()).value, '{x = 0xf, y = 0x4}');
  });

  it('unfold a watch as it is after an assignment', async () => {
    const client = await atTop();
    const watch = await client.request('evaluate', { expression: 'point', context: 'watch', frameId: client.frame.id });
    await client.evaluate('point.x = 3');
    assert.deepEqual(await client.values(watch), { x: '3', y: '2' });
  });

  it("follow a script's formatters and settings", async () => {
    const script = join(scratchFolder(), 'script.js');
    writeFileSync(
      script,
      `module.exports = (session) => {
        let stops = 0;
        session.on('stop', () => {
          if (++stops !== 2) return;
          session.program.demangle = false;
          session.program.addFormatter({ type: 'Point', view: () => ({ text: 'stop ' + stops }) });
        });
      };`,
    );
    const client = await atTop({ scripts: [script] });
    const shown = [];
    for (let stop = 0; stop < 3; stop++, await client.run('continue')) shown.push((await localsOf(client)).point.value);
    assert.deepEqual(shown, ['{x = 1, y = 2}', 'stop 2', 'stop 3']);
  });

  it('follow a source file that appears, and the path by which the user names it', async () => {
    const folder = scratchFolder();
    const [source, hidden, link] = ['absent.c', 'hidden', 'link'].map((name) => join(folder, name));
    copyFileSync(fixture(LOOP), source);
    const program = compile(source);
    renameSync(source, hidden);
    const client = newClient();
    await client.start({ program }, () =>
      client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'visit' }] }),
    );
    assert.equal((await client.stopped()).frame.source.presentationHint, 'deemphasize');
    renameSync(hidden, source);
    assert.deepEqual((await client.run('continue')).frame.source, { name: 'absent.c', path: source });
    symlinkSync(folder, link);
    const path = join(link, 'absent.c');
    await client.request('setBreakpoints', { source: { path }, breakpoints: [{ line: lineOf(LOOP, 'walk') }] });
    assert.equal((await client.run('continue')).frame.source.path, path);
  });

  it('are the very same previews while their memory is', async () => {
    const session = await stoppedAt(CHANGES, 'top', {}, { args: [plugin()] });
    session.setBreakpoint(at(CHANGES, 'top'));
    const previews = new Previews();
    const previewOf = (wanted) => {
      const rows = scopesOf(session.selectedFrame, { localsSummary: true })[0].rows();
      return previews.of(
        rows.find(({ name }) => name === wanted),
        false,
      );
    };
    const [point, names] = ['point', 'names'].map(previewOf);
    await session.resume();
    await session.resume();
    assert.equal(previewOf('names'), names);
    assert.notEqual(previewOf('point').text, point.text);
  });
});

describe('Answers that are prepared during a refresh', () => {
  it('give way to whatever changes before they are asked for', async () => {
    const client = await clientAt(LOOP, 'walk');
    await client.breakAt(LOOP);
    /** Steps and refreshes as an editor does. `meanwhile` runs when the variables have been prepared. */
    const step = async (meanwhile) => {
      await client.request('next', { threadId: client.threadId });
      await client.event('stopped');
      await client.request('threads');
      [client.frame] = await client.stack(client.threadId, 20);
      const [scope] = await client.scopes();
      await meanwhile?.(scope);
      return (await client.variables(scope)).find(({ name }) => name === 'steps');
    };
    for (const count of ['1', '2', '3']) assert.equal((await step()).value, count);
    const { memoryReference } = await step();
    const changes = [
      ['20', () => client.evaluate('steps = 20')],
      [
        '30',
        ({ variablesReference }) => client.request('setVariable', { variablesReference, name: 'steps', value: '30' }),
      ],
      ['40', () => client.request('writeMemory', { memoryReference, data: Buffer.of(40).toString('base64') })],
      ['0x2b', () => client.request('scopewalk/setFormat', { hex: true })],
    ];
    for (const [expected, change] of changes) {
      assert.equal((await step(change)).value, expected);
      await step();
      await step();
    }
  });
});

describe('Threads that are parked in the same function', () => {
  const CALLERS = [['left'], ['right'], ['descend', 'descend'], ['descend', 'descend', 'descend'], ['padded']];
  const config = { signals: { SIGUSR1: 'pass' } };

  for (const level of ['-O0', '-O2']) {
    it(`each show their own calls and variables (${level})`, async () => {
      const client = await clientAt(POOL, 'stop', { flags: [level] }, config);
      const [, ...workers] = (await client.request('threads')).threads;
      assert.equal(workers.length, 18);
      for (const [number, { id, name }] of workers.entries()) {
        const stack = await client.stack(id);
        const own = stack.filter(({ source }) => source?.name === 'pool.c');
        assert.deepEqual(
          own.map((frame) => frame.name),
          ['park', ...(CALLERS[number % 6] ?? ['on_signal']), 'worker'],
        );
        assert.match(name, / worker$/);
        assert.equal(await client.evaluate('number', 'watch', own.at(-1)), String(number));
      }
    });

    it(`look alike only if their frames have the same calls and sizes (${level})`, async () => {
      const session = await stoppedAt(POOL, 'stop', { flags: [level] }, config);
      const workers = session.threads.slice(1);
      const models = workers.map((thread) => workers.indexOf(lookAlikeOf(thread)));
      assert.deepEqual(models, [0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 10, 11, 0, 1, 2, 3, 16, 17]);
    });
  }

  it('stop looking alike when a return address is overwritten', async () => {
    const session = await stoppedAt(POOL, 'stop', {}, config);
    const [left, right, leftAgain] = [1, 2, 7].map((index) => session.threads[index]);
    assert.equal([left, right, leftAgain].map(lookAlikeOf)[2], left);
    const park = (thread) => [...thread.frames()].find(({ name }) => name === 'park');
    const slot = (await session.evaluate('$rbp', { frame: park(leftAgain) })).toBigInt() + 8n;
    session.writeMemory(slot, new Uint8Array(BigUint64Array.of(park(right).older.pc).buffer));
    assert.equal([left, right, leftAgain].map(lookAlikeOf)[2], leftAgain);
  });
});
