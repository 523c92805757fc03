const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { COMMAND, newClient } = require('../support/client');
const { kernelCore } = require('../support/cores');
const { compile, lineOf, scratchFolder } = require('../support/fixtures');
const { attach } = require('../support/sessions');
const { needs } = require('../support/tools');
const { firstStop, presentedLine, runAlone } = require('./support');

const [OVERFLOW, ABORTS, UNCAUGHT, RUST] = ['overflow.c', 'aborts.c', 'uncaught.cpp', 'crashes.rs'].map(
  (name) => `stops/${name}`,
);
const OVERFLOWED = { kind: 'stack-overflow' };
const OUT_OF_STOCK = { kind: 'uncaught-exception', type: 'OutOfStock', message: 'only 5 hinges are left' };

/**
 * Each case is the program's arguments, the cause, and the mark of the presented line. `inCore` names the cases that
 * are also tried on a core file.
 */
function checkCrashes(source, options, cases, inCore = []) {
  for (const [words, cause, mark] of cases) {
    const args = words.split(' ');
    const check = (session) => {
      assert.deepEqual(session.lastStop.signal.cause, cause);
      if (mark) assert.equal(presentedLine(session), lineOf(source, mark));
    };
    it(`${words}: ${cause?.kind ?? 'no cause is claimed'}`, async function () {
      needs(this, options.compiler ?? (source === RUST ? 'rustc' : 'gcc'));
      check(await firstStop(compile(source, options), args));
    });
    if (!inCore.includes(words)) continue;
    it(`${words}: the same in a core file`, async function () {
      needs(this, options.compiler ?? (source === RUST ? 'rustc' : 'gcc'));
      const program = compile(source, options);
      check(await attach({ program, coreFile: kernelCore(this, program, args) }));
    });
  }
}

describe('the cause of a crash', () => {
  describe('on the stack', () => {
    const cases = [
      ...['recursion', 'array', 'allocated'].map((mark) => [mark, OVERFLOWED, mark]),
      ...['null', 'stray', 'above'].map((mark) => [mark, undefined, mark]),
    ];
    const inThreads = cases.map(([words, ...rest]) => [`${words} thread`, ...rest]);
    checkCrashes(OVERFLOW, {}, [...cases, ...inThreads], ['recursion', 'recursion thread', 'null']);
  });

  const ASSERTION = ['assert', { kind: 'assertion', message: 'stock >= 0 && "no debts"' }, 'assert'];
  const SMASH = ['smash', { kind: 'runtime-check', message: 'stack smashing detected' }, 'smash'];
  const GUARDED = ['-fstack-protector-all'];

  describe('in glibc', () => {
    const message = 'free(): double free detected in tcache 2';
    const cases = [
      ASSERTION,
      SMASH,
      ['free', { kind: 'runtime-check', message }, 'free'],
      ['abort', undefined, 'abort'],
    ];
    checkCrashes(ABORTS, { flags: GUARDED }, cases, ['assert', 'free']);

    it('has the words that the program prints when it runs alone', () => {
      const program = compile(ABORTS, { flags: GUARDED });
      for (const [how, cause] of cases.slice(0, 3)) assert.ok(runAlone(program, [how]).stderr.includes(cause.message));
    });
  });

  describe('in glibc, static and optimised', () => checkCrashes(ABORTS, { flags: ['-static', '-O2'] }, [ASSERTION]));
  describe('in musl', () =>
    checkCrashes(ABORTS, { compiler: 'musl-gcc', flags: GUARDED }, [ASSERTION, SMASH], ['assert']));
  describe('in musl, static and optimised', () =>
    checkCrashes(ABORTS, { compiler: 'musl-gcc', flags: ['-static', '-O2'] }, [ASSERTION]));

  const LIBCXX = ['-stdlib=libc++', '-D_LIBCPP_HARDENING_MODE=_LIBCPP_HARDENING_MODE_FAST'];
  const CPP_BUILDS = {
    'libstdc++': { flags: ['-D_GLIBCXX_ASSERTIONS'] },
    'libstdc++, static': { flags: ['-D_GLIBCXX_ASSERTIONS', '-static'] },
    'libc++': { compiler: 'clang++-22', flags: LIBCXX },
    'libc++, static': { compiler: 'clang++-22', flags: [...LIBCXX, '-static'] },
  };
  for (const [name, options] of Object.entries(CPP_BUILDS)) {
    describe(`in ${name}`, () => {
      const uncaught = (type, message) => ({ kind: 'uncaught-exception', type, message });
      const index = options.compiler
        ? { kind: 'assertion', message: '__n < size() (vector[] index out of bounds)' }
        : { kind: 'assertion', message: '__n < this->size()' };
      const cases = [
        ['plain', OUT_OF_STOCK, 'fatal'],
        // Clang's code has unwound the stack as far as the `noexcept` function by then.
        ['noexcept', OUT_OF_STOCK, options.compiler ? 'noexcept' : 'fatal'],
        ['thread', OUT_OF_STOCK, 'fatal'],
        ['pure', { kind: 'runtime-check', message: 'a pure virtual method was called' }, 'pure'],
        ['code', uncaught('Code', '{number = 7}'), 'code'],
        ['computed', uncaught('Computed', 'made 42'), 'computed'],
        ['rethrown', uncaught('OutOfStock', 'kept'), 'rethrown'],
        ['terminate', { kind: 'runtime-check', message: 'std::terminate was called' }, 'terminate'],
        ['index', index, 'index'],
        ['handled', undefined, 'handled'],
      ];
      checkCrashes(UNCAUGHT, options, name.endsWith('static') ? cases.slice(0, 3) : cases, ['thread']);
    });
  }

  describe('in Rust', () => {
    const panic = (message) => ({ kind: 'panic', message });
    const options = { flags: ['-Cpanic=abort'] };
    const cases = [
      ['recursion', OVERFLOWED, 'recursion'],
      ['thread', OVERFLOWED, 'recursion'],
      ['literal', panic('out of hinges'), 'literal'],
      ['formatted', panic('only 9 hinges are left'), 'formatted'],
    ];
    // The core of an overflow is from the abort that Rust's own handler turns it into.
    checkCrashes(RUST, options, cases, ['thread', 'literal', 'formatted']);
    checkCrashes(RUST, {}, [['callback', panic('panic in a function that cannot unwind')]]);
  });

  describe('in the adapter', () => {
    async function crashOf(program, args) {
      const client = newClient();
      await client.start({ program, args, cwd: scratchFolder() });
      const stop = await client.event('stopped');
      const info = await client.request('exceptionInfo', { threadId: stop.threadId });
      const page = await client.request('stackTrace', { threadId: stop.threadId, levels: 20 });
      return { stop, info, page, line: page.stackFrames.find(({ source }) => source && !source.presentationHint).line };
    }

    it('names a stack overflow, and gives a page of the stack without counting the rest', async () => {
      const { stop, info, page, line } = await crashOf(compile(OVERFLOW), ['recursion']);
      for (const text of [stop.description, info.description]) assert.match(text, /^SIGSEGV: stack overflow/);
      assert.equal(stop.text, 'SIGSEGV');
      assert.deepEqual(
        [line, page.stackFrames.length, page.totalFrames],
        [lineOf(OVERFLOW, 'recursion'), 20, undefined],
      );
    });

    it('names an uncaught exception, and lets the program die of it', async () => {
      const program = compile(UNCAUGHT, CPP_BUILDS['libstdc++']);
      const { stop, info, line } = await crashOf(program, ['plain']);
      assert.equal(stop.description, 'SIGABRT: uncaught exception OutOfStock: only 5 hinges are left');
      assert.deepEqual(
        [info.exceptionId, info.breakMode, info.details.message, line],
        ['OutOfStock', 'unhandled', OUT_OF_STOCK.message, lineOf(UNCAUGHT, 'fatal')],
      );
      // Here `what()` has to be called, with the signal still waiting.
      const session = await firstStop(program, ['computed']);
      assert.equal((await session.resume()).signalName, runAlone(program, ['computed']).signal);
    });
  });

  it('is in the report of `scopewalk run`', () => {
    const args = [COMMAND, 'run', '--json', '--', compile(ABORTS, { flags: GUARDED }), 'assert'];
    const { stdout } = spawnSync(process.execPath, args, { cwd: scratchFolder(), encoding: 'utf8' });
    const records = stdout.trim().split('\n').map(JSON.parse);
    const { description, cause } = records.find(({ event }) => event === 'stop');
    assert.deepEqual([description, cause], [`SIGABRT: assertion failed: ${ASSERTION[1].message}`, ASSERTION[1]]);
  });
});

describe('the type in an exception filter', () => {
  /** The types that the filter stops for, before the program aborts. */
  async function typesSeen(filterId, condition, how = 'plain') {
    const client = newClient();
    const program = compile(UNCAUGHT, { flags: ['-D_GLIBCXX_ASSERTIONS'] });
    await client.start({ program, args: [how], cwd: scratchFolder() }, () =>
      client.request('setExceptionBreakpoints', { filters: [], filterOptions: [{ filterId, condition }] }),
    );
    const seen = [];
    for (let stop; (stop = await client.event('stopped')).hitBreakpointIds;) {
      seen.push(stop.text);
      await client.request('continue', { threadId: stop.threadId });
    }
    return seen;
  }

  const INVALID = 'std::invalid_argument';
  for (const [filter, condition, expected] of [
    ['cpp_throw', 'OutOfStock', ['OutOfStock']],
    ['cpp_throw', 'std::runtime_error', ['OutOfStock']],
    ['cpp_throw', 'int, logic_error, OutOfStock', [INVALID, INVALID, 'OutOfStock']],
    ['cpp_throw', '!std::logic_error', ['OutOfStock']],
    ['cpp_catch', 'std::exception', [INVALID, INVALID]],
    ['cpp_catch', 'const std::logic_error &', [INVALID, INVALID]],
  ]) {
    it(`${filter} with "${condition}"`, async () => assert.deepEqual(await typesSeen(filter, condition), expected));
  }

  it('takes a thrown pointer as a pointer to its bases, as a catch does', async () => {
    assert.deepEqual(await typesSeen('cpp_throw', 'std::exception *', 'pointer'), ['OutOfStock*']);
    assert.deepEqual(await typesSeen('cpp_throw', 'std::exception', 'pointer'), []);
  });

  it('is offered to the editor, and refused if it is no type', async () => {
    const client = newClient();
    await client.initialize();
    const { supportsExceptionFilterOptions, exceptionBreakpointFilters } = client.capabilities;
    const offered = exceptionBreakpointFilters.filter((each) => each.supportsCondition).map((each) => each.filter);
    assert.deepEqual([supportsExceptionFilterOptions, offered], [true, ['cpp_throw', 'cpp_catch']]);
    await client.start({ program: compile(OVERFLOW), args: ['null'], stopOnEntry: true });
    await client.event('stopped');
    const filterOptions = [{ filterId: 'cpp_throw', condition: 'code == 7' }];
    const [answer] = (await client.request('setExceptionBreakpoints', { filters: [], filterOptions })).breakpoints;
    assert.equal(answer.verified, false);
    assert.match(answer.message, /"code == 7" is not the name of a type/);
  });
});
