const assert = require('node:assert/strict');
const { translate } = require('../../../adapter/dap/launch/translation');

const keys = (written, request = 'launch') => translate(request, written, true).configuration;
const cppdbg = (more) => ({ MIMode: 'gdb', program: 'app', ...more });
const gdb = (...texts) => cppdbg({ setupCommands: texts.map((text) => ({ text })) });

/** Checks only the keys that `expected` has. */
function means(written, expected, request = 'launch') {
  const translation = translate(request, written, true);
  const actual = { request: translation.request, ignored: translation.ignored, ...translation.configuration };
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, actual[key]])), expected);
}

describe("Scopewalk's own configuration", () => {
  it('keeps its arguments literal, and asks for no terminal', () => {
    const own = { program: 'app', args: ['<', 'in', '$HOME', '*', '"a"', ''], env: { A: '' } };
    assert.deepEqual(translate('launch', own, true), {
      request: 'launch',
      configuration: own,
      ignored: [],
      notes: ['The program gets "<" as an ordinary argument. To redirect a stream, use "stdio".'],
      unexpanded: undefined,
    });
  });

  it("stays literal with cppdbg's synonyms for its keys, unless it redirects", () => {
    const args = ['{"a":1}', '#1', '$HOME', '<b>', 'a|b'];
    means({ stopAtEntry: true, environment: [], args }, { args });
    means({ stopAtEntry: true, args: ['<', 'in'] }, { args: [], stdio: ['in', null, null] });
  });

  it('leaves out a variable that a template has left blank', () => {
    means({ environment: [{ name: '', value: '' }, {}, { name: 'A', value: '' }] }, { env: { A: '' } });
  });

  it('takes an empty string as a key that is not given', () => {
    const empty = { coreDumpPath: '', cwd: '', envFile: '', processId: '', miDebuggerServerAddress: '', args: '' };
    assert.deepEqual(translate('launch', { program: 'app', ...empty }, true).ignored, []);
    assert.deepEqual(keys({ program: 'app', ...empty }), { program: 'app' });
  });
});

describe('the terminal', () => {
  for (const [written, console] of [
    [{ externalConsole: false }, 'integratedTerminal'],
    [{ MIMode: 'gdb' }, 'integratedTerminal'],
    [{ type: 'cppdbg' }, 'integratedTerminal'],
    [{ externalConsole: true }, 'externalTerminal'],
    [{ externalConsole: false, console: 'internalConsole' }, 'internalConsole'],
    [{ MIMode: 'gdb', pipeTransport: { pipeProgram: 'ssh' } }, undefined],
    [{ sourceLanguages: ['rust'] }, 'integratedTerminal'],
    [{ terminal: 'console' }, 'internalConsole'],
    [{ runInTerminal: false }, undefined],
    [{ externalConsole: true, linux: { externalConsole: false } }, 'integratedTerminal'],
  ])
    it(`for ${JSON.stringify(written)} is ${console}`, () => means(written, { console }));

  it('is not assumed in an editor that has none', () => {
    assert.equal(translate('launch', cppdbg(), false).configuration.console, undefined);
  });
});

describe("cppdbg's args", () => {
  for (const [written, args, stdio] of [
    [
      ['a b', '', 'f(x)', "it's here"],
      ['a b', '', 'f(x)', "it's here"],
    ],
    [['{\\"size\\": 3}'], ['{"size": 3}']],
    [
      ['"a b" c', "'$d'", 'e\\*'],
      ['a b', 'c', '$d', 'e*'],
    ],
    [['a', '#b', 'c'], ['a']],
    [['< in'], ['< in']],
    [["it's"], ["it's"]],
    [['a=1&b=2;'], ['a=1&b=2;']],
    [['<', 'my input', 'a'], ['a'], ['my input', null, null]],
    [['<in', '>out', '2>err'], [], ['in', 'out', 'err']],
    [['>>', 'log', '2>&1'], [], [null, { append: 'log' }, { append: 'log' }]],
    [['2>&1', '>', 'out'], [], [null, 'out', null]],
    [['&>', 'both'], [], [null, 'both', 'both']],
    [
      ['2', '>', 'out', 'a2>next'],
      ['2', 'a2'],
      [null, 'next', null],
    ],
  ])
    it(`reads ${JSON.stringify(written)}`, () => means(cppdbg({ args: written }), { args, stdio }));

  it('leaves to a shell only what needs one', () => {
    const needsShell = (arg) => translate('launch', cppdbg({ args: [arg] }), true).unexpanded !== undefined;
    const all = ['$A', '*.c', '~/a', '$(cat "a b")', '`date`', '{a,b}', 'a $B', 'a~', '{a}', 'a *', "'*'", '--x=[1'];
    assert.deepEqual(all.filter(needsShell), all.slice(0, 7));
  });

  for (const [args, message] of [
    [['a', '|', 'less'], /"args" has \| where an argument .* write a script/],
    [['a', ';', 'b'], /has ; where/],
    [['>'], /has nothing where/],
    [['<<<', 'text'], /the redirection <<<text/],
    [['3>log'], /the redirection 3>log/],
    [["it's", '>', 'out'], /has a ' that is never closed/],
    [[1], /"args" must be a list of strings/],
  ])
    it(`refuses ${JSON.stringify(args)}`, () => assert.throws(() => keys(cppdbg({ args })), message));
});

describe("the LLDB adapters' args", () => {
  it('splits one string, and takes nothing in it as an operator', () => {
    means(
      { args: `--size 3 "oak board" 'a'\\ b < $HOME` },
      { args: ['--size', '3', 'oak board', 'a b', '<', '$HOME'] },
    );
  });

  it('keeps a list literal, unless shellExpandArguments asks for more', () => {
    means({ terminal: 'console', args: ['<', '*'] }, { args: ['<', '*'] });
    const { unexpanded } = translate('launch', { shellExpandArguments: true, args: ['a >b', '*'] }, true);
    assert.deepEqual(
      unexpanded.words.map(({ text, needsExpansion }) => [text, needsExpansion]),
      [
        ['a >b', false],
        ['*', true],
      ],
    );
  });
});

describe('commands', () => {
  it("carries out GDB's that say how the program runs", () => {
    const written = gdb(
      '-enable-pretty-printing',
      '-gdb-set follow-fork-mode child',
      'set environment GREETING = good day',
      '-interpreter-exec console "unset env LINES"',
      'set substitute-path /build "/my sources"',
      'handle SIGPIPE SIGUSR1 nostop noprint pass',
      'handle SIGALRM nostop nopass',
    );
    means(written, {
      followForks: true,
      env: { GREETING: 'good day', LINES: null },
      sourceMap: { '/build': '/my sources' },
      signals: { SIGPIPE: 'pass', SIGUSR1: 'pass', SIGALRM: 'ignore' },
      ignored: ['MIMode'],
    });
  });

  it("carries out LLDB's", () => {
    const launch = {
      initCommands: ['settings set target.env-vars A=b=c', 'settings set target.input-path in'],
      targetCreateCommands: ['target create "my app"'],
      processCreateCommands: ['process launch --stop-at-entry -- -v 1'],
      postRunCommands: ['process handle 12 -s false -p true'],
    };
    means(launch, {
      program: 'my app',
      args: ['-v', '1'],
      env: { A: 'b=c' },
      stdio: ['in', null, null],
      signals: { SIGUSR2: 'pass' },
    });
    means({ targetCreateCommands: ['target create app -c core'] }, { request: 'attach', coreFile: 'core' });
    means({ attachCommands: ['process attach -n app -w'] }, { program: 'app', waitFor: true }, 'attach');
  });

  it('names those that it skips', () => {
    const skipped = ['-gdb-set disassembly-flavor intel', 'break main', 'source printers.py', 'handle SIGALRM pass'];
    means(gdb(...skipped), { ignored: ['MIMode', ...skipped] });
    means(gdb('watch total', 'source ~/.gdbinit'), { ignored: ['MIMode', 'watch total', 'source ~/.gdbinit'] });
    const [stopCommands, exitCommands] = [['frame variable', 'thread backtrace', 'p total'], ['platform shell date']];
    means({ stopCommands, exitCommands }, { ignored: [...stopCommands, ...exitCommands] });
    means({ initCommands: ['command script import a.py'] }, { ignored: ['command script import a.py'] });
  });
});

describe('what would run something else, or somewhere else', () => {
  for (const [written, message] of [
    [{ miDebuggerServerAddress: 'localhost:1234' }, /"miDebuggerServerAddress" is for a debug server.*"pipeTransport"/],
    [{ linux: { debugServerPath: 'openocd' } }, /"debugServerPath" is for a debug server/],
    [{ 'gdb-remote-port': 1234 }, /"gdb-remote-port" is for a debug server/],
    [{ gdbRemote: 'localhost:1234' }, /"gdbRemote" is for a debug server/],
    [{ platformName: 'remote-linux' }, /"platformName" chooses another machine/],
    [{ customLaunchSetupCommands: [{ text: 'run' }] }, /"customLaunchSetupCommands" replaces the launch/],
    [{ launchCompleteCommand: 'None' }, /"launchCompleteCommand"/],
    [{ deploySteps: [{ type: 'scp' }] }, /"deploySteps"/],
    [{ miDebuggerPath: './sudo-gdb' }, /"miDebuggerPath" names a wrapper/],
    [{ miDebuggerArgs: '-x setup.gdb' }, /"miDebuggerArgs" gives GDB -x/],
    [{ miDebuggerArgs: '-q -ex "target remote :1234"' }, /"target remote :1234" in "miDebuggerArgs" is for a debug/],
    [gdb('set exec-wrapper taskset 1'), /"set exec-wrapper taskset 1" in "setupCommands" may change what runs/],
    [gdb('source .gdbinit'), /may change what runs/],
    [gdb('python gdb.execute("file other")'), /may change what runs/],
    [gdb('break main\nshell make'), /may change what runs/],
    [{ initCommands: ['platform select remote-linux'] }, /is for a debug server/],
    [{ processCreateCommands: ['gdb-remote 1234'] }, /is for a debug server/],
    [{ launchCommands: ['process launch --shell=/bin/zsh'] }, /may change what runs/],
    [{ preRunCommands: ['settings set target.inherit-env false'] }, /may change what runs/],
    [{ stopCommands: ['p total++'] }, /may change what runs/],
    [{ exitCommands: ['process launch'] }, /may change what runs/],
    [{ pipeTransport: { pipeProgram: 'docker', pipeArgs: ['${debuggerCommand}'] } }, /as one last argument/],
    [{ pipeTransport: { pipeProgram: 'docker', quoteArgs: false } }, /"quoteArgs": false/],
    [cppdbg({ pipeTransport: { pipeProgram: 'ssh' }, args: ['*'] }), /only the other machine's shell/],
  ])
    it(`is refused: ${JSON.stringify(written)}`, () => assert.throws(() => keys(written), message));

  it('is not seen in the defaults that templates write', () => {
    const defaults = { launchCompleteCommand: 'exec-run', customLaunchSetupCommands: [], miDebuggerPath: '/bin/gdb' };
    means(defaults, { ignored: Object.keys(defaults) });
  });

  it('names the key that the user wrote when its value is wrong', () => {
    assert.throws(() => keys({ environment: [{ config: 'Debug' }] }), /"environment" is read as "env", and/);
  });
});
