// A condition that the helper evaluates must stop exactly where the engine's evaluator finds it true.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const { at, compile } = require('../support/fixtures');
const { launch } = require('../support/sessions');
const { needs } = require('../support/tools');

const SOURCE = 'run-control/conditions.cpp';

const INTEGERS = [
  'n',
  'u',
  'big',
  'tag',
  'low',
  'high',
  'bytes[n & 3]',
  'other.tag',
  'this->high',
  'global',
  'own',
  'errno',
  '3',
  '-2',
  '7u',
  '0x80000000',
  '1l << 40',
];
const OTHERS = [
  'ratio < 0.2',
  'ratio == 0.1f',
  'weight >= -1',
  'weight != ratio',
  'colour == GREEN',
  'colour < RED',
  'next != nullptr',
  '!next',
];

const { test: CONDITION } = fc.letrec((tie) => ({
  number: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(...INTEGERS).map((text) => `(${text})`),
    fc
      .tuple(tie('number'), fc.constantFrom('+', '-', '*', '&', '|', '^'), tie('number'))
      .map((parts) => `(${parts.join(' ')})`),
    fc
      .tuple(tie('number'), fc.constantFrom('/ 3', '% 5', '/ -2', '% 7u', '>> 3', '<< 29'))
      .map((parts) => `(${parts.join(' ')})`),
    fc
      .tuple(fc.constantFrom('(char)', '(unsigned short)', '(unsigned long)'), tie('number'))
      .map((parts) => `(${parts.join('')})`),
  ),
  test: fc.oneof(
    { maxDepth: 2 },
    fc
      .tuple(tie('number'), fc.constantFrom('<', '<=', '>', '>=', '==', '!='), tie('number'))
      .map((parts) => parts.join(' ')),
    fc.constantFrom(...OTHERS),
    fc
      .tuple(tie('test'), fc.constantFrom('&&', '||'), tie('test'))
      .map(([a, operator, b]) => `(${a}) ${operator} (${b})`),
  ),
}));

/** For each condition, the values of `n` at which the evaluator finds it true. */
async function expectedRounds(program, conditions) {
  const session = await launch(program);
  const rounds = conditions.map(() => []);
  session.setBreakpoint(at(SOURCE, 'visit'));
  for (let n = 1; (await session.resume()).reason !== 'exited'; n++) {
    for (const [index, condition] of conditions.entries())
      if ((await session.evaluate(condition)).toNumber()) rounds[index].push(n);
  }
  return rounds;
}

async function run(program, condition, onSession) {
  const lines = [];
  const session = await launch(program, { trace: true }, { onTrace: (line) => lines.push(line), onSession });
  const rounds = [];
  session.setBreakpoint(at(SOURCE, 'visit'), { condition });
  for (let stop; (stop = await session.resume()).reason !== 'exited';)
    rounds.push(stop.problem ?? (await session.evaluate('n')).toNumber());
  await session.close();
  return { rounds, engineHits: lines.filter((line) => /^target\.run\(.* = \{news/.test(line)).length };
}

describe('compiled conditions', () => {
  for (const [compiler, level] of [
    ['g++', '-O0'],
    ['g++', '-O2'],
    ['clang++-22', '-O0'],
  ]) {
    it(`agree with the evaluator, and spare it the false hits (${compiler} ${level})`, async function () {
      needs(this, compiler);
      const program = compile(SOURCE, { compiler, flags: [level] });
      const conditions = [
        ...OTHERS,
        ...fc.sample(CONDITION, { seed: level.length + compiler.length + level.charCodeAt(2), numRuns: 30 }),
      ];
      const expected = await expectedRounds(program, conditions);
      for (const [index, condition] of conditions.entries()) {
        const { rounds, engineHits } = await run(program, condition);
        assert.deepEqual(rounds, expected[index], condition);
        // Two for the dynamic linker, and the first false hit.
        assert.ok(engineHits <= rounds.length + 3, `${condition} came to the engine ${engineHits} times`);
      }
    });
  }

  it('leave to the engine what cannot be compiled, with the same result', async () => {
    const [program, condition] = [compile(SOURCE, { compiler: 'g++', flags: ['-O0'] }), 'weight * 2.0L > n % 3'];
    const { rounds, engineHits } = await run(program, condition);
    assert.deepEqual([rounds], await expectedRounds(program, [condition]));
    assert.ok(engineHits >= 24);
  });
});

describe('a back end that lacks an optional member', () => {
  const build = () => compile(SOURCE, { compiler: 'g++', flags: ['-O0'] });

  it('has its conditions evaluated by the engine, with the same result', async () => {
    const [program, condition] = [build(), 'n % 11 == 0'];
    const { rounds, engineHits } = await run(program, condition, ({ process }) => delete process.conditions);
    assert.deepEqual([rounds], await expectedRounds(program, [condition]));
    assert.ok(engineHits >= 24);
  });

  it('refuses data breakpoints, and says why', async () => {
    const session = await launch(build(), { stopOnEntry: true });
    const target = session.dataTarget({ address: session.selectedFrame.pc, length: 1 });
    delete session.process.watchpoints;
    assert.throws(() => session.dataTarget(target), /This target cannot watch memory/);
    assert.throws(() => session.setDataBreakpoint(target), /This target cannot watch memory/);
    await session.close();
  });
});
