const assert = require('node:assert/strict');
const { stepInTargets } = require('scopewalk');
const { clientAt } = require('../support/client');
const { at, compile, lineOf } = require('../support/fixtures');
const { stoppedAt, textOf } = require('../support/sessions');
const { useTarget } = require('../support/targets');
const { needs } = require('../support/tools');

const C = 'run-control/steps.c';
const CPP = 'run-control/steps.cpp';
const LIBRARY = 'run-control/library.c';

/**
 * Each table starts at a mark, and each row is an action with the mark that it must end on. `[mark]` is a line that
 * some compilers have code for, such as a closing brace: the action is repeated if it ends there. `a|b` is either mark.
 */
const TABLES = {
  'over calls of every kind': [
    C,
    'start',
    'next call-leaf',
    'next call-folded',
    'next call-depth',
    'next call-tail',
    'next call-library',
    'next call-system',
    'next call-jumping',
    'next two-calls',
    'next long-loop',
    'next last',
  ],
  'into a function and off its end': [C, 'call-leaf', 'stepIn leaf', 'next leaf-return', 'next [leaf-end] call-folded'],
  'into an inlined call': [C, 'call-folded', 'stepIn folded', 'next folded-second', 'next [folded-end] call-depth'],
  'out of an inlined call': [C, 'call-folded', 'stepIn folded', 'stepOut call-depth'],
  'over a recursive call': [C, 'recurse', 'next unwound n=3'],
  'into and out of a recursive call': [C, 'recurse', 'stepIn [depth-start] depth n=2', 'stepOut unwound n=3'],
  'over a tail call': [C, 'tail-call', 'next [tail-end] call-library'],
  'into a tail call': [C, 'tail-call', 'stepIn leaf value=3'],
  'through the PLT, bound lazily': [C, 'call-library', 'stepIn library', 'stepOut call-system'],
  'past the C library': [C, 'call-system', 'stepIn call-jumping'],
  'over a longjmp': [C, 'call-escape', 'next [setjmp] jumped'],
  'from a longjmp': [C, 'longjmp', 'next [setjmp] jumped'],
  'into the target of a std::function': [CPP, 'call-function', 'stepIn target'],
  'into a comparator of std::sort': [CPP, 'call-sort', 'stepIn comparator', 'stepOut call-sort|call-make'],
  'into a constructor through std::make_unique': [CPP, 'call-make', 'stepIn constructor'],
  'over a call that throws': [CPP, 'call-middle', 'next [catch] handler'],
  'to a handler further up': [CPP, 'call-thrower', 'next [catch] handler'],
};

function optionsFor(source, [cc, cxx], level) {
  const library = compile(LIBRARY, { compiler: cc, flags: [level, '-shared', '-fPIC'], output: 'libsteps.so' });
  return source === CPP ? { compiler: cxx, flags: [level] } : { compiler: cc, flags: [level, library, '-Wl,-z,lazy'] };
}

async function follow(session, source, row) {
  const [action, ...words] = row.split(' ');
  const line = (mark) => lineOf(mark === 'library' ? LIBRARY : source, mark);
  const here = () => session.selectedFrame.findSal().line;
  assert.equal((await session[action]()).reason, 'step', row);
  for (const word of words) {
    const [, optional, name, value] = /^(?:\[(.*)\]|(.*)=(.*))?/.exec(word);
    if (optional && here() === line(optional)) await session[action]();
    else if (name) assert.equal(await textOf(session, name), value, row);
    else if (!optional)
      assert.ok(word.split('|').map(line).includes(here()), `${row} ended at ${session.selectedFrame}`);
  }
}

describe('stepping', () => {
  for (const compilers of [
    ['gcc', 'g++'],
    ['clang-22', 'clang++-22'],
  ]) {
    for (const level of ['-O0', '-O2']) {
      describe(`${compilers[0]} ${level}`, () => {
        for (const [title, [source, start, ...rows]] of Object.entries(TABLES)) {
          it(title, async function () {
            needs(this, ...compilers);
            const session = await stoppedAt(source, start, optionsFor(source, compilers, level));
            for (const row of rows) await follow(session, source, row);
          });
        }

        it('into the chosen one of two calls', async function () {
          needs(this, ...compilers);
          const session = await stoppedAt(C, 'two-calls', optionsFor(C, compilers, level));
          const targets = stepInTargets(session.selectedFrame);
          assert.deepEqual(
            targets.map(({ name }) => name),
            ['leaf', 'other'],
          );
          await session.stepIn({ target: targets[1] });
          assert.equal(session.selectedFrame.findSal().line, lineOf(C, 'other'));
        });
      });
    }
  }

  // There each line is run in one go, between traps.
  describe('on another machine', () => {
    useTarget('remote');
    for (const level of ['-O0', '-O2']) {
      for (const [title, [source, start, ...rows]] of Object.entries(TABLES)) {
        it(`${title} (${level})`, async () => {
          const session = await stoppedAt(source, start, optionsFor(source, ['gcc', 'g++'], level));
          for (const row of rows) await follow(session, source, row);
        });
      }
    }
  });

  const plain = () => optionsFor(C, ['gcc'], '-O0');

  it('enters a header when justMyCode is off', async () => {
    const session = await stoppedAt(CPP, 'call-function', { flags: ['-O0'] }, { justMyCode: false });
    await session.stepIn();
    assert.match(session.selectedFrame.findSal().symtab.fullname(), /std_function\.h$/);
  });

  it('stops at a breakpoint within a call that is stepped over', async () => {
    const session = await stoppedAt(C, 'call-leaf', plain());
    session.setBreakpoint(at(C, 'leaf'));
    assert.equal((await session.next()).reason, 'breakpoint');
    assert.equal(session.selectedFrame.name, 'leaf');
  });

  it('steps over a call that waits for another thread', async () => {
    const session = await stoppedAt('threads.c', 'ready');
    await session.next();
    await session.next();
    await session.next();
    assert.equal(session.selectedFrame.findSal().line, lineOf('threads.c', 'joined'));
  });

  it('shows the return value first after a step out', async () => {
    const client = await clientAt(C, 'leaf', plain());
    await client.run('stepOut');
    const [first] = await client.variables((await client.scopes())[0]);
    assert.deepEqual([first.name, first.value], ['Return value', '2']);
  });

  for (const [localsSummary, name] of [
    [false, 'Function main'],
    [true, 'Locals'],
  ])
    it(`shows the return value in a scope ${name} where the caller has no variables`, async () => {
      const client = await clientAt(C, 'leaf', plain(), { localsSummary });
      await client.run('stepOut');
      const [first, second] = await client.scopes();
      assert.deepEqual([first.name, first.presentationHint, second.name], [name, 'locals', 'Thread-local']);
      assert.deepEqual(await client.values(first), { 'Return value': '2' });
      assert.ok(!('Return value' in (await client.values(second))));
    });

  it('goes by instruction, over or into a call', async () => {
    for (const [command, last] of [
      ['next', 'main'],
      ['stepIn', 'leaf'],
    ]) {
      const client = await clientAt(C, 'call-leaf', plain());
      const memoryReference = client.frame.instructionPointerReference;
      const { instructions } = await client.request('disassemble', { memoryReference, instructionCount: 8 });
      const call = instructions.findIndex(({ instruction }) => instruction.startsWith('call'));
      for (const { address } of instructions.slice(1, call + 1)) {
        const { frame } = await client.run(command, { granularity: 'instruction' });
        assert.equal(frame.instructionPointerReference, address);
      }
      assert.equal((await client.run(command, { granularity: 'instruction' })).frame.name, last);
    }
  });

  it('offers step-in targets over DAP, inlined calls too', async () => {
    const client = await clientAt(C, 'call-folded', plain());
    const { targets } = await client.request('stepInTargets', { frameId: client.frame.id });
    assert.deepEqual(
      targets.map(({ label }) => label),
      ['folded'],
    );
    assert.equal((await client.run('stepIn', { targetId: targets[0].id })).frame.line, lineOf(C, 'folded'));
  });

  it('jumps to a line of the same function, and to no other', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const jumpTo = async (mark) => {
      const { targets } = await client.request('gotoTargets', {
        source: client.frame.source,
        line: lineOf('shadow.c', mark),
      });
      await client.request('goto', { threadId: client.threadId, targetId: targets[0].id });
    };
    await client.breakAt('shadow.c', 'outer');
    await assert.rejects(jumpTo('after'), /only within the function that it is in, which is nest/);
    await jumpTo('outer');
    const { reason, frame } = await client.stopped();
    assert.deepEqual([reason, frame.line], ['goto', lineOf('shadow.c', 'outer')]);
    assert.equal(await client.finish(), 7);
    assert.equal(client.output(), 'outer 1\n');
  });
});
