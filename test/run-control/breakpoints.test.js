const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { clientAt, newClient } = require('../support/client');
const { at, compile, fixture, lineOf } = require('../support/fixtures');
const { launch, textOf } = require('../support/sessions');

const LOOP = 'run-control/loop.c';
const FUNCTIONS = 'run-control/functions.cpp';
const LIBRARY = 'run-control/library.c';

/** What `observe` gives at each stop, up to the exit. */
async function atEachStop(session, observe) {
  const seen = [];
  for (let stop; (stop = await session.resume()).reason !== 'exited';) seen.push(await observe(stop));
  assert.equal(session.lastStop.exitCode, 0);
  return seen;
}

async function roundsThatStop(options) {
  const session = await launch(compile(LOOP));
  const breakpoint = session.setBreakpoint(at(LOOP, 'visit'), options);
  const rounds = await atEachStop(session, async () => Number(await textOf(session, 'n')));
  return { rounds, hits: breakpoint.hitCount };
}

describe('breakpoints', () => {
  const COUNTS = {
    7: [7],
    '== 7': [7],
    '>= 18': [18, 19, 20],
    '> 18': [19, 20],
    '% 7': [7, 14],
    '< 3': [1, 2],
    '<= 1': [1],
  };
  for (const [hitCondition, rounds] of Object.entries(COUNTS)) {
    it(`stops on the hits that "${hitCondition}" names, and counts them all`, async () => {
      assert.deepEqual(await roundsThatStop({ hitCondition }), { rounds, hits: 20 });
    });
  }

  it('counts only the hits that meet the condition', async () => {
    assert.deepEqual(await roundsThatStop({ condition: 'p->id == 1', hitCondition: '% 4' }), {
      rounds: [7, 15],
      hits: 10,
    });
  });

  it('stops, and says why, when a condition cannot be evaluated', async () => {
    const client = newClient();
    const condition = 'n > 4 && p->next->id == 7';
    await client.start({ program: compile(LOOP) }, () => client.breakAt(LOOP, { mark: 'visit', condition }));
    assert.match((await client.stopped()).description, /could not be evaluated.*memory at 0x0/);
    assert.equal(await client.evaluate('n'), '5');
  });

  it('refuses a hit count that is none, and keeps the other breakpoints', async () => {
    const client = await clientAt(LOOP, 'visit');
    const [bad, good] = await client.breakAt(LOOP, { mark: 'visit', hitCondition: 'often' }, 'done');
    assert.deepEqual([bad.verified, good.verified], [false, true]);
    assert.match(bad.message, /"often" is not a hit count/);
  });

  it('logs a message instead of stopping', async () => {
    const client = newClient();
    const logMessage = 'n={n} \\{w\\}={p->weight} {nothing}';
    await client.start({ program: compile(LOOP) }, () =>
      client.breakAt(LOOP, { mark: 'visit', condition: 'n < 3', logMessage }),
    );
    assert.equal(await client.exitCode(), 0);
    assert.match(client.output('console'), /^n=1 \{w\}=1\.5 <.*nothing.*>\nn=2 \{w\}=0\.5 <.*>\n$/);
  });

  const NAMES = {
    scale: ['int', 'double', 'free'],
    'Shape::scale': ['int', 'double'],
    '::scale': ['free'],
    'geo::Shape::scale(double)': ['double'],
    twice: ['template', 'template'],
    'twice<double>': ['template'],
  };
  for (const [name, marks] of Object.entries(NAMES)) {
    it(`finds the functions that "${name}" means`, async () => {
      const session = await launch(compile(FUNCTIONS));
      session.setBreakpoint(name);
      const lines = await atEachStop(session, () => session.selectedFrame.findSal().line);
      assert.deepEqual(
        lines,
        marks.map((mark) => lineOf(FUNCTIONS, mark)),
      );
    });
  }

  it('stops in every inlined copy of a function', async () => {
    const session = await launch(compile(FUNCTIONS, { flags: ['-O2'] }));
    session.setBreakpoint('Shape::scale');
    const frames = await atEachStop(session, () => [session.selectedFrame.name, session.selectedFrame.isInlined]);
    assert.deepEqual(frames, [
      ['geo::Shape::scale(int)', true],
      ['geo::Shape::scale(double)', true],
    ]);
  });

  it('lists the statements of a line, and stops at the chosen one', async () => {
    const client = await clientAt(FUNCTIONS, 'free');
    const [source, line] = [{ path: fixture(FUNCTIONS) }, lineOf(FUNCTIONS, 'columns')];
    const { breakpoints } = await client.request('breakpointLocations', { source, line });
    assert.equal(breakpoints.length, 2);
    await client.request('setBreakpoints', { source, breakpoints: [breakpoints[1]] });
    assert.equal((await client.run('continue')).frame.column, breakpoints[1].column);
    assert.equal(await client.evaluate('sink'), '1');
  });

  it('stops at an instruction, and at a function by name', async () => {
    const client = await clientAt(LOOP, 'visit');
    const instructionReference = client.frame.instructionPointerReference;
    await client.breakAt(LOOP);
    const { breakpoints } = await client.request('setInstructionBreakpoints', {
      breakpoints: [{ instructionReference, condition: 'n == 9' }],
    });
    const stop = await client.run('continue');
    assert.deepEqual([stop.reason, stop.hitBreakpointIds], ['instruction breakpoint', [breakpoints[0].id]]);
    await client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'visit' }] });
    assert.equal((await client.run('continue')).reason, 'function breakpoint');
    assert.equal(await client.evaluate('n'), '10');
  });

  it('can be set and removed while the program runs, which can be paused', async () => {
    const client = newClient();
    await client.start({ program: compile(LOOP), args: ['spin'] });
    await client.breakAt(LOOP, 'spin');
    await client.stopped();
    await client.breakAt(LOOP, { mark: 'spin', condition: 'total < 0' });
    await client.request('continue', { threadId: client.threadId });
    await client.breakAt(LOOP);
    assert.equal((await client.run('pause')).reason, 'pause');
    await client.evaluate('keep_going = 0');
    assert.equal(await client.finish(), 0);
  });

  it('waits for its library, and survives dlclose, dlopen and exec', async () => {
    const library = compile(LIBRARY, { flags: ['-shared', '-fPIC'] });
    const client = newClient();
    await client.start({ program: compile('run-control/loader.c'), args: [library, 'again'] }, async () => {
      const [{ verified, message }] = await client.breakAt(LIBRARY, 'library');
      assert.equal(verified, false);
      assert.match(message, /No code from library\.c is in the program or the libraries loaded so far/);
    });
    for (const [index, value] of ['1', '2', '1', '2'].entries()) {
      await (index ? client.run('continue') : client.stopped());
      assert.equal(await client.evaluate('value'), value);
    }
    assert.equal(await client.finish(), 0);
    const states = client.events('breakpoint').map(({ breakpoint }) => breakpoint.verified);
    assert.deepEqual(states, [true, false, true, false, true, false, true, false]);
  });

  it('survives a restart, which starts a new process and ends the old', async () => {
    const client = await clientAt(LOOP, 'visit');
    const first = client.threadId;
    await client.run('continue');
    await client.request('restart');
    await client.stopped();
    assert.equal(await client.evaluate('n'), '1');
    assert.notEqual(client.threadId, first);
    assert.throws(() => readFileSync(`/proc/${first}/status`), /ENOENT/);
  });
});
