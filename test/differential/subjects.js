// The programs that the differential harness runs. `prepare` gives what to start, and what the modes need of it:
//   place       where breakpoints go; the program comes there again and again
//   number      an integer expression that is valid there, and never 123456
//   word, array what to watch: something that fits a debug register, and something that does not
//   calls       harmless calls
//   heat        an assignment that makes the program come to `place` thousands of times, if it does not anyway
//   fill        puts files in the folder that it runs in
//   tidy        removes from the output and the portrait what differs from one plain run to the next
const { copyFileSync, readdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { at, compile, fixture } = require('../support/fixtures');

const PYTHON = '/usr/bin/python3.11d';
const LIBRARY_CALLS = ['(int)getdtablesize()', 'strlen("abc")'];

function fromFixture(name, source, { args = [], tidy, ...build } = {}) {
  return {
    name,
    isQuick: true,
    needs: build.compiler ? [build.compiler] : [],
    prepare: () => ({
      program: compile(`differential/${source}.c`, build),
      args,
      place: at('differential/subject.h', 'tick'),
      number: 'round',
      word: 'ticks',
      array: 'ledger',
      calls: ['twice(21)', ...LIBRARY_CALLS],
      heat: 'echoes = 1100',
      tidy,
    }),
  };
}

/** A program without debug information is stopped and watched in the C library. */
function fromDebian(name, program, args, more) {
  return {
    name,
    needs: [program],
    prepare: () => ({
      program,
      args,
      place: 'free',
      number: 'errno',
      word: 'optind',
      array: '_IO_2_1_stdout_',
      calls: LIBRARY_CALLS,
      ...more,
    }),
  };
}

function pythonSuite([suite, place]) {
  return {
    name: suite,
    needs: [PYTHON, `/usr/lib/python3.11/test/${suite}.py`],
    prepare: () => ({
      program: PYTHON,
      args: ['-B', '-m', 'unittest', '--verbose', '--buffer', `test.${suite}`],
      place,
      number: 'errno',
      word: 'optind',
      array: '_IO_2_1_stdout_',
      calls: ['PyOS_mystricmp("a", "A")', ...LIBRARY_CALLS],
      tidy: (text) => text.replace(/^(Ran \d+ tests) in .*/m, '$1'),
    }),
  };
}

const script = (name) => fixture(`differential/${name}`);

function fillWithSources(folder) {
  for (const name of readdirSync(fixture('differential'))) copyFileSync(script(name), join(folder, name));
}

function fillWithTwoVersions(folder) {
  const lines = (step) => Array.from({ length: 300 }, (_, n) => `line ${n % step ? n : -n}\n`).join('');
  writeFileSync(join(folder, 'old'), lines(7));
  writeFileSync(join(folder, 'new'), lines(11));
}

const sanitized = (name, sanitizer, more) =>
  fromFixture(name, 'sanitized', { flags: [`-fsanitize=${sanitizer}`], ...more });
const withoutAddresses = (text) => text.replace(/0x[\da-f]+|==\d+==/g, '');

const SUBJECTS = [
  ...['transfers', 'timers', 'signals', 'jobs', 'terminal', 'threads', 'children', 'sandbox'].map((name) =>
    fromFixture(name, name),
  ),
  sanitized('asan', 'address'),
  { ...sanitized('asan-leak', 'address', { args: ['leak'], tidy: withoutAddresses }), isQuick: false },
  { ...sanitized('asan-clang', 'address', { compiler: 'clang-22' }), isQuick: false },
  { ...sanitized('tsan', 'thread'), isQuick: false },
  fromDebian('bash', '/bin/bash', [script('jobs.sh')]),
  fromDebian('make', '/usr/bin/make', ['-j4', '-s', '-f', 'parallel.mk'], {
    fill: fillWithSources,
    place: 'realloc',
    // Its handler of SIGCHLD closes this one, so a race decides whether it is open at the end.
    tidy: (text) => text.replace('descriptor 5 0\n', ''),
  }),
  fromDebian('git', '/usr/bin/git', ['-p', 'diff', '--no-index', '--stat', '-p', 'old', 'new'], {
    fill: fillWithTwoVersions,
  }),
  fromDebian('git-clone', '/usr/bin/git', ['clone', '-q', '--no-local', join(__dirname, '../..'), 'copy'], {
    place: 'sigaction',
  }),
  fromDebian('sqlite3', '/usr/bin/sqlite3', ['data.db', `.read ${script('queries.sql')}`], { place: 'pwrite64' }),
  ...Object.entries({
    test_signal: 'signal_signal_impl',
    test_subprocess: 'subprocess_fork_exec',
    test_os: 'os_unlink_impl',
    test_threading: 'thread_run',
  }).map(pythonSuite),
];

module.exports = { SUBJECTS };
