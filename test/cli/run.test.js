const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { COMMAND } = require('../support/client');
const { at, compile, lineOf } = require('../support/fixtures');

const PROCESS = 'run-control/process.c';

const run = (args, options) => spawnSync(process.execPath, [COMMAND, 'run', ...args], { encoding: 'utf8', ...options });

describe('scopewalk run', () => {
  it("prints the blocks at a stop, between the program's own lines, and ends with its status", () => {
    const { stdout, status } = run(['--break', at('shadow.c', 'middle'), '--', compile('shadow.c')], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    assert.match(
      stdout,
      /Breakpoint in nest at .*shadow\.c:\d+\n\nBlock .*\n +double +x = 2\.5\n\nFunction nest\n.*depth += 6\n.*x \(shadowed\) = 1\n/,
    );
    assert.match(stdout, /#1 main .*\n[^]*outer 1\n$/);
    assert.equal(status, 7);
  });

  it("gives JSON lines and nothing else, with each thread's thread-locals", () => {
    const { stdout } = run(['--json', '--break', at('threads.c', 'ready'), '--', compile('threads.c')]);
    const [stop, output, exit] = stdout
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    assert.equal(stop.threads[0].stack[0].line, lineOf('threads.c', 'ready'));
    assert.deepEqual(
      stop.threads.map(({ threadLocals }) => threadLocals[0].value),
      ['-1', '100', '200', '300'],
    );
    assert.deepEqual([output.text, exit.exitCode], ['600\n', 0]);
  });

  it("reports a crash in the user's frame, and ends as a shell would", () => {
    const { stdout, status } = run([compile(PROCESS), 'crash']);
    assert.match(stdout, /SIGSEGV: no memory is mapped at 0x10 in crash at /);
    assert.equal(status, 139);
  });

  it('gives the program its input, and the flags after its name', () => {
    assert.match(run([compile(PROCESS), 'echo'], { input: 'typed\n' }).stdout, /out typed/);
    assert.match(run([compile(PROCESS), 'show', '--json', '-b']).stdout, /^\[--json\]\[-b\]/);
  });

  it('runs the dynamic linker where that only prints a report', () => {
    const { stdout, status } = run(['/lib64/ld-linux-x86-64.so.2', '--list', compile(PROCESS)]);
    assert.deepEqual([/libc\.so\.6 => /.test(stdout), status], [true, 0]);
  });

  it('says which breakpoint was never set', () => {
    assert.match(
      run(['--break', 'nowhere', '--', compile('shadow.c')]).stderr,
      /The breakpoint at nowhere was never set\. There is no function/,
    );
  });

  it('tells a usage error apart from the status of a program', () => {
    const statusOf = (line) => spawnSync(process.execPath, [COMMAND, ...line.split(' ')]).status;
    for (const line of ['run --brake main', 'run', 'core --no', 'lsp --no', 'walk'])
      assert.equal(statusOf(line), 125, line);
    for (const line of ['--help', '--version', 'run --help', 'help run']) assert.equal(statusOf(line), 0, line);
  });

  it('tells its own failure apart, in one line', () => {
    const { stderr, status } = run(['/no/such']);
    assert.deepEqual([stderr, status], ['scopewalk: /no/such does not exist.\n', 125]);
  });
});
