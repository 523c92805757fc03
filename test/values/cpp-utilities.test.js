// Exceptions, streams, function objects, locks and ranges. No code may run to show them.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { at, compile } = require('../support/fixtures');
const { runTo, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const {
  checkExpressions,
  expectTexts,
  LIBRARIES,
  localsOf,
  OLDER_LIBRARIES,
  rowsBelow,
  textsOf,
} = require('./support');

const [EXCEPTIONS, UTILITIES] = ['values/exceptions.cpp', 'values/utilities.cpp'];
const OLDEST = 'libc++ 14';
const expect = (session, table) => expectTexts(session, table, { sideEffects: false });

const latestOptions = (library) => {
  const { options } = LIBRARIES[library] ?? OLDER_LIBRARIES[library];
  return { ...options, flags: [...options.flags, '-std=c++2b'] };
};

/** Makes the enclosing suite need a library, and gives a function that runs a fixture built with it to a mark. */
function useLibrary(library) {
  before(function () {
    needs(this, ...(LIBRARIES[library] ?? OLDER_LIBRARIES[library]).needs);
  });
  return (source, mark = 'ready') => stoppedAt(source, mark, latestOptions(library));
}

for (const library of [...Object.keys(LIBRARIES), OLDEST]) {
  describe(`everyday types of ${library}`, () => {
    const latest = latestOptions(library);
    const start = useLibrary(library);

    it('shows a caught exception with the type and the message that the program prints', async () => {
      const printed = execFileSync(compile(EXCEPTIONS, latest), { encoding: 'utf8' }).trim().split('\n');
      assert.equal(printed.length, 14);
      const session = await start(EXCEPTIONS);
      session.setBreakpoint(at(EXCEPTIONS, 'caught'));
      for (const line of printed) {
        const [, type, message] = /^(.*?): (.*)$/.exec(line);
        const text = JSON.stringify(message);
        await session.resume();
        await expect(session, { error: `${type} ${text}`, pointer: `0x… ${type} ${text}`, 'error.what()': text });
        if (type === 'app::ParseError') await expect(session, { 'error.line': '3' });
        if (type === 'std::system_error') await expect(session, { 'error.code().value()': '2' });
      }
    });

    it('does not guess a message that only running what() can give', async () => {
      const session = await start(EXCEPTIONS, 'counting');
      await expect(session, { error: 'Counting {calls = 0} (only calling what() gives its message)' });
      await expectTexts(session, { 'error.what()': '"counted"', 'error.calls': '1' });
    });

    it('shows the state of streams, and the exception behind a pointer', async () => {
      const session = await start(EXCEPTIONS);
      await expect(session, {
        missing: 'failed (not open)',
        opened: 'good (open)',
        log: '"opened 0 files" (good)',
        out: '"opened 0 files" (good)',
        unused: '"" (good)',
        rewound: '"Xbcdef" (good)',
        input: '"12 34" (good, 2 read)',
        drained: '"5" (at end of file, 1 read)',
        both: `"${'x'.repeat(100)}" (good)`,
        wide: '"wide ✓" (good)',
        logger: '"note" (good)',
        console: 'good',
        broken: 'bad',
        'missing.fail() && !missing && !missing.is_open() && !missing.bad()': 'true',
        'opened.good() && drained.eof() && drained': 'true',
        'log.str()': '"opened 0 files"',
        'log.str().size() + logger.level': '16',
        plain: 'std::runtime_error "plain"',
        coarse: 'Refined "fine"',
        'coarse.line * 100 + refined.line * 10 + refined.ParseError::line': '121',
        '(&refined)->ParseError::line': '1',
        'log.str().c_str()': '"opened 0 files"',
        kept: 'app::ParseError "kept"',
        kept_number: '5 (int)',
        nothing: 'nullptr',
      });
      const [own] = rowsBelow({ value: await session.evaluate('kept') });
      assert.deepEqual(textsOf([own]), { line: '9' });
      await runTo(session, EXCEPTIONS, 'caught');
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 1)) > 3);
    });
  });
}

// This fixture is slow to compile, and Clang with libstdc++ shows nothing that the other pairs do not.
for (const library of ['libstdc++ and GCC', 'libc++', OLDEST]) {
  describe(`utility types of ${library}`, () => {
    const start = useLibrary(library);

    it('shows what a function or an any holds, and error codes', async () => {
      const session = await start(UTILITIES);
      await expect(session, {
        plain: '0x… <twice(int)>',
        unset: 'empty',
        functor: 'Scale {factors = {3, 0, 0, 0, 0}}',
        closure: 'lambda {bonus = 5}',
        second: 'lambda {other = 6}',
        large: 'lambda {label = "big", bonus = 5}',
        method: '&Point::sum() const',
        'closure && !unset && number.has_value() && denied && !fine': 'true',
        number: '42 (int)',
        text: '"text" (std::string)',
        point: '{x = 1, y = 2} (Point)',
        scale: '{factors = {4, 0, 0, 0, 0}} (Scale)',
        no_any: 'empty',
        denied: '13 (generic, EACCES: Permission denied)',
        system: '2 (system, ENOENT: No such file or directory)',
        condition: '110 (generic, ETIMEDOUT: Connection timed out)',
        fine: '0 (system)',
        own: '3 (shop)',
      });
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 2)) > 100);
    });

    it('shows who holds a lock', async () => {
      const session = await start(UTILITIES);
      const owned = `locked by thread ${session.selectedThread.id}`;
      // libc++ keeps no owner for these.
      const ownedIfKnown = library.startsWith('libc++') ? 'locked' : owned;
      await expect(session, {
        gate: owned,
        held: owned,
        idle: 'unlocked',
        nested: `${owned} (2 times)`,
        timed: ownedIfKnown,
        owning: `${ownedIfKnown} (held by this lock)`,
        deferred: 'unlocked (not held by this lock)',
        shared: 'locked by 2 readers',
        exclusive: ownedIfKnown,
        open: 'unlocked',
      });
    });
  });
}

// The oldest libc++ has neither std::expected nor these views.
for (const library of ['libstdc++ and GCC', 'libc++']) {
  describe(`the newest types of ${library}`, () => {
    const start = useLibrary(library);

    it('shows the value or the error of an expected', async () => {
      await expect(await start(UTILITIES), {
        parsed: '7',
        '*parsed + placed->y': '11',
        failed: "unexpected {error = 120 'x'}",
        'parsed && !failed && failed.error() == 120': 'true',
        done: 'success',
        undone: 'unexpected {error = "why"}',
      });
    });

    it('shows the elements of a view, or what it is made of if code computes them', async () => {
      const halves = 'transform_view {base = {10, 20, 30, 40}, function = {bonus = 5}}';
      await expect(await start(UTILITIES), {
        numbers: '{1, 2, 3} (size 3)',
        endless: /^\{5, 6, 7, .*…\} \(size over 1000\)$/,
        firsts: '{5, 6, 7} (size 3)',
        top: '{10, 20} (size 2)',
        too_many: '{10, 20, 30, 40} (size 4)',
        rest: '{40} (size 1)',
        backward: '{40, 30, 20, 10} (size 4)',
        middle: '{2} (size 1)',
        all: '{1, 2, 3} (size 3)',
        owned: '{8, 7} (size 2)',
        part: '{20, 30} (size 2)',
        one: '{9} (size 1)',
        none: '{} (size 0)',
        names: '{"ann", "bob"} (size 2)',
        years: '{30, 41} (size 2)',
        'backward[1] + top.size()': '32',
        even: 'filter_view {base = {10, 20, 30, 40}, predicate = {}}',
        halves,
        first_half: `take_view {base = ${halves}, count = 1}`,
      });
    });
  });
}
