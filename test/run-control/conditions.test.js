// A compiled condition must stop exactly where the engine's evaluator finds it true, as bytecode and as machine code.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { at, compile } = require('../support/fixtures');
const { launch } = require('../support/sessions');
const { needs } = require('../support/tools');

const [CPP, RUST] = ['run-control/conditions.cpp', 'run-control/conditions.rs'];
const ROUNDS = Array.from({ length: 24 }, (_, index) => index + 1);

// prettier-ignore
const INTEGERS = [
  'n', 'u', 'big', 'tag', 'low', 'high', 'wide', 'bytes[n & 3]', 'other.tag', 'this->high', 'global', 'own', 'errno',
  '3', '-2', '7u', '0x80000000', '1l << 40',
];
const REALS = ['ratio', 'weight', 'scale', 'odd', 'n', 'high', '0.1f', '0.5', '(float)weight', '(double)big'];
const FIXED = [
  'ratio == 0.1f || weight >= -1 && !odd',
  'colour == GREEN && !next || colour < RED && next != nullptr && n > 20',
  '(int)(scale * -3) % 4 == -1 || odd != odd',
  'odd * 2 > 3e-309',
  'strcmp(name, "ant") == 0 || !strcmp("", name)',
  '(int)strncmp(name, "anteater", 3) > 0 || 0 < strcmp("an", name)',
  'name == "bee" || label == "ante" || "an" > label',
  'text == "ant" || text == "" || text == "an anteater that is too long to be kept inline"',
  'view == "ant" || "an" == view',
  'text == other.text && view != text || view == other.view && n > 12',
  'strcmp(name, other.name) < 0 || strcmp(text.c_str(), name) > 0 && text.size() == 3',
];
const IN_RUST = [
  'n % 5 == 0 || big / 3 < -100000000000',
  'record.signed * 2 + 1 < -9 && record.small & 4 == 4',
  'weight * 2.0 > 10.5 || record.ratio == 0.3',
  '(weight as i32) == 2 || n as f64 - weight == 3.0',
  'count == 7 || *count + 1 == 4',
  'name == "ant" || "" == name',
  'record.text == "anteater" || !(borrowed != "é")',
  'name == record.text && name.len() < 8',
  'EAGER.get() % 7 == 0 || LAZY == 9',
];

const joined = (...parts) => fc.tuple(...parts).map((texts) => `(${texts.join(' ')})`);
const COMPARISON = fc.constantFrom('<', '<=', '>', '>=', '==', '!=');

const { test: CONDITION } = fc.letrec((tie) => ({
  integer: fc.oneof(
    { maxDepth: 2 },
    joined(fc.constantFrom(...INTEGERS)),
    joined(tie('integer'), fc.constantFrom('+', '-', '*', '&', '|', '^'), tie('integer')),
    joined(tie('integer'), fc.constantFrom('/ 3', '% 5', '/ -2', '% 7u', '/ 9ul', '>> 3', '<< 29')),
    joined(fc.constantFrom('(char)', '(unsigned short)', '(unsigned long)', '-', '~'), tie('integer')),
  ),
  real: fc.oneof(
    { maxDepth: 2 },
    joined(fc.constantFrom(...REALS)),
    joined(tie('real'), fc.constantFrom('+', '-', '*'), tie('real')),
    joined(tie('real'), fc.constantFrom('/ ratio', '/ 3.f', '/ weight')),
    joined(fc.constant('-'), tie('real')),
  ),
  test: fc.oneof(
    { maxDepth: 2 },
    joined(tie('integer'), COMPARISON, tie('integer')),
    joined(tie('real'), COMPARISON, tie('real')),
    joined(tie('test'), fc.constantFrom('&&', '||'), tie('test')),
  ),
}));

/** Starts a fixture, and stops before its first batch. */
async function startBatches(source, program, config = {}, onSession = undefined) {
  const lines = [];
  const session = await launch(program, { trace: true, ...config }, { onTrace: (line) => lines.push(line), onSession });
  const between = session.setBreakpoint(at(source, 'between'));
  await session.resume();

  /** Runs one batch with a breakpoint in `visit`. Gives what `onStop` made of each stop there, and the trace. */
  return async (condition, onStop = (stop) => stop.problem ?? numberOf('n')) => {
    const breakpoint = session.setBreakpoint(at(source, 'visit'), { condition });
    const results = [];
    lines.length = 0;
    for (let stop; !(stop = await session.resume()).breakpoints.includes(between);)
      results.push(await onStop(stop, numberOf));
    breakpoint.delete();
    const trapped = await numberOf('trapped');
    const count = (pattern) => lines.filter((line) => pattern.test(line)).length;
    return { results, trapped: ROUNDS.filter((n) => (trapped >> n) & 1), count };
  };

  async function numberOf(expression) {
    return (await session.evaluate(expression)).toNumber();
  }
}

/** For each condition, the values of `n` at which the evaluator finds it true. */
async function expectedRounds(runBatch, conditions) {
  const { results } = await runBatch('live', async (_, numberOf) => {
    const truths = [];
    for (const condition of conditions) truths.push(await numberOf(condition));
    return truths;
  });
  return conditions.map((_, index) => ROUNDS.filter((n) => results[n - 1][index]));
}

const ENGINE_HIT = /^target\.run\(.* = \{news/;

async function assertAgreement(source, program, conditions) {
  const cold = await startBatches(source, program);
  const hot = await startBatches(source, program, { args: ['hot'] });
  const expected = await expectedRounds(cold, conditions);
  for (const [index, condition] of conditions.entries()) {
    const [bytecode, machine] = [await cold(`live && (${condition})`), await hot(`live && (${condition})`)];
    assert.deepEqual(bytecode.results, expected[index], `as bytecode: ${condition}`);
    // Apart from the stops, the engine sees only the first false hit and the end of the batch.
    assert.equal(bytecode.count(ENGINE_HIT), expected[index].length + 2, `hits in the engine: ${condition}`);
    assert.equal(bytecode.count(/^target\.(allocate|callFunction)/), 0, condition);
    assert.deepEqual(machine.results, expected[index], `as machine code: ${condition}`);
    assert.deepEqual(machine.trapped, expected[index], `traps of the machine code: ${condition}`);
  }
}

describe('compiled conditions', () => {
  for (const [seed, compiler, ...flags] of [
    [1, 'g++', '-O0'],
    [2, 'g++', '-O2', '-no-pie'],
    [3, 'clang++-22', '-O0', '-stdlib=libc++'],
  ]) {
    it(`stop where the evaluator finds them true (${compiler} ${flags.join(' ')})`, async function () {
      needs(this, compiler);
      const numRuns = Number(process.env.CONDITION_RUNS ?? 16);
      const program = compile(CPP, { compiler, flags: ['-std=c++17', ...flags] });
      await assertAgreement(CPP, program, [...FIXED, ...fc.sample(CONDITION, { seed, numRuns })]);
    });
  }

  it('stop where the evaluator finds them true (rustc)', async function () {
    needs(this, 'rustc');
    await assertAgreement(RUST, compile(RUST), IN_RUST);
  });

  it('leave an overflow in Rust to the evaluator, which reports it', async function () {
    needs(this, 'rustc');
    const hot = await startBatches(RUST, compile(RUST), { args: ['hot'] });
    const { results, trapped } = await hot('live && record.small + 20 == 0');
    assert.deepEqual(trapped, [24]);
    assert.match(results.join('\n'), /^[^\n]* 260 overflows the type u8\.$/);
  });
});

describe('a hot condition', () => {
  /** Gives the value of `shown` at each stop, how many patches were armed, and how many hits came to the engine. */
  async function runHot(program, args, place, condition, shown) {
    const lines = [];
    const session = await launch(program, { args, trace: true }, { onTrace: (line) => lines.push(line) });
    session.setBreakpoint(place, { condition });
    const stops = [];
    for (let stop; (stop = await session.resume()).reason !== 'exited';)
      stops.push(stop.problem ?? (await session.evaluate(shown)).toNumber());
    const count = (pattern) => lines.filter((line) => pattern.test(line)).length;
    assert.ok(count(ENGINE_HIT) < 40, `${count(ENGINE_HIT)} hits came to the engine.`);
    return { stops, patches: count(/runs inside the program/) };
  }

  it('is patched into an optimised loop', async () => {
    const source = 'run-control/optimised.cpp';
    const program = compile(source, { flags: ['-std=c++17', '-O2'] });
    const outcome = await runHot(program, [], at(source, 'scan'), 'odd % 4000 == 3999 && name == "bee"', 'index');
    assert.deepEqual(outcome, { stops: [1999, 3999], patches: 1 });
  });

  for (const compiler of ['gcc', 'musl-gcc']) {
    it(`reads the thread-locals of a dlopened module (${compiler})`, async function () {
      needs(this, compiler);
      const source = 'thread-local/hot-plugin.c';
      const library = compile(source, { compiler, flags: ['-shared', '-fPIC'], output: 'libhot.so' });
      const program = compile(source, { compiler, flags: ['-DHOST'] });
      const condition = 'calls == 7 && round == 0 || calls == 4007';
      const outcome = await runHot(program, [library], at(source, 'call'), condition, 'round');
      // musl never unloads a module, so the main thread goes on counting, and one patch serves throughout.
      const [stops, patches] = compiler === 'gcc' ? [[0, 4000, 0, 2000], 2] : [[0, 2000], 1];
      assert.deepEqual(outcome, { stops: [0, 4000, 0, 2000, ...stops], patches });
    });
  }
});

describe('a condition that is not compiled to the end', () => {
  const build = () => compile(CPP, { compiler: 'g++', flags: ['-std=c++17', '-O0'] });

  for (const [what, condition, onSession] of [
    ['the tree has no `long double`', 'weight * 2.0L > n % 3'],
    ['only the sign of `strcmp` is known', 'strcmp(name, "ant") == 1'],
    ['the back end takes no conditions', 'n % 11 == 0', ({ process }) => delete process.conditions],
  ]) {
    it(`is evaluated by the engine with the same result: ${what}`, async () => {
      const runBatch = await startBatches(CPP, build(), {}, onSession);
      const { results, count } = await runBatch(`live && ${condition}`);
      assert.deepEqual([results], await expectedRounds(runBatch, [condition]));
      assert.ok(count(ENGINE_HIT) >= 24);
    });
  }

  it('is decided by the engine for the values that the tree cannot convert', async () => {
    const condition = '(unsigned long)big * 1.0 > 1e19 && n > 12 || (float)big < -2e16f';
    const [expected] = await expectedRounds(await startBatches(CPP, build()), [condition]);
    const { results, trapped } = await (await startBatches(CPP, build(), { args: ['hot'] }))(`live && (${condition})`);
    assert.deepEqual(results, expected);
    assert.ok(trapped.length > expected.length);
  });

  it('reports a division by zero and a null pointer from machine code as the evaluator does', async () => {
    const [cold, hot] = [await startBatches(CPP, build()), await startBatches(CPP, build(), { args: ['hot'] })];
    for (const [condition, problem] of [
      ['live && 1000 / (n % 8) == 0', /Division by zero/],
      ['live && next->tag == 100', /memory at 0x0 cannot be read/],
    ]) {
      const [{ results }, machine] = [await cold(condition), await hot(condition)];
      assert.match(results[0], problem);
      assert.deepEqual(machine.results, results);
      assert.equal(machine.trapped.length, results.length);
    }
  });

  it('stays bytecode with `compileConditions: false`', async () => {
    const runBatch = await startBatches(CPP, build(), { args: ['hot'], compileConditions: false });
    const { results, trapped, count } = await runBatch('live && n == 7');
    assert.deepEqual([results, trapped, count(ENGINE_HIT)], [[7], ROUNDS, 3]);
  });
});

describe('a back end without watchpoints', () => {
  it('refuses data breakpoints, and says why', async () => {
    const session = await launch(compile(CPP, { compiler: 'g++', flags: ['-std=c++17', '-O0'] }), {
      stopOnEntry: true,
    });
    const target = session.dataTarget({ address: session.selectedFrame.pc, length: 1 });
    delete session.process.watchpoints;
    assert.throws(() => session.dataTarget(target), /This target cannot watch memory/);
    assert.throws(() => session.setDataBreakpoint(target), /This target cannot watch memory/);
    await session.close();
  });
});
