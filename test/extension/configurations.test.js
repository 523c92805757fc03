// Other debuggers' configurations, building before a launch, and the warning about stale sources.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { copyFileSync, mkdirSync, readdirSync, readFileSync, utimesSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { newClient } = require('../support/client');
const { gcore } = require('../support/cores');
const { compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { start } = require('../support/processes');
const { needs } = require('../support/tools');

const ECHO = 'editor/echo.c';

async function outputOf(config) {
  const client = newClient();
  await client.start(config);
  assert.equal(await client.exitCode(), 0);
  return client.output();
}

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

describe("other debuggers' configurations", () => {
  const built = () => compile(ECHO, { flags: [`-fdebug-prefix-map=${fixture('editor')}=/build`] });
  const local = fixture('editor');
  const dialects = {
    cppdbg: {
      environment: [{ name: 'GREETING', value: 'a=b' }],
      stopAtEntry: true,
      sourceFileMap: { '/build': { editorPath: local } },
      externalConsole: false,
    },
    CodeLLDB: {
      env: { GREETING: 'a=b' },
      stopOnEntry: true,
      sourceMap: { '/build': local, '/rustc': null },
      terminal: 'console',
    },
    'lldb-dap': {
      env: ['GREETING=a=b', 'EMPTY'],
      stopOnEntry: true,
      sourceMap: [['/build', local]],
      runInTerminal: false,
    },
  };
  for (const [name, keys] of Object.entries(dialects)) {
    it(`takes the keys of ${name}`, async () => {
      const client = newClient();
      await client.start({ type: 'scopewalk', request: 'launch', name, program: built(), __sessionId: '1', ...keys });
      const { reason, frame } = await client.stopped();
      assert.deepEqual([reason, frame.name, frame.source.path], ['entry', 'main', fixture(ECHO)]);
      assert.deepEqual(client.events('process')[0].sourceMap, { '/build': local });
      await client.finish();
      assert.deepEqual([client.output(), client.output('console')], ['a=b\n', '']);
    });
  }

  it('attaches by processId, and opens a core file that cppdbg would launch', async function () {
    needs(this, 'gdb');
    const source = join(
      folderWith({ 'idle.c': '#include <unistd.h>\nint answer = 42;\nint main(void) { write(1, "!", 1); pause(); }' }),
      'idle.c',
    );
    const program = compile(source);
    const { pid, stdout } = start(program);
    await once(stdout, 'data');
    const starts = [
      ['launch', { coreDumpPath: gcore(pid) }],
      ['attach', { processId: String(pid), stopAtEntry: true }],
    ];
    for (const [request, keys] of starts) {
      const client = newClient();
      await client.start({ program, ...keys }, undefined, request);
      await client.stopped();
      assert.equal(await client.evaluate('answer'), '42');
      assert.doesNotMatch(client.output('console'), /no effect/);
    }
  });

  it('opens the terminal that each of them means', async () => {
    const kinds = [];
    for (const keys of [{ terminal: 'integrated' }, { externalConsole: true }, { runInTerminal: true }]) {
      const client = newClient();
      client.answers.runInTerminal = ({ kind }) => void kinds.push(kind);
      await client.initialize({ supportsRunInTerminalRequest: true });
      await assert.rejects(client.start({ program: built(), ...keys }), /could not open a terminal/);
    }
    assert.deepEqual(kinds, ['integrated', 'external', 'integrated']);
  });

  it('lets our own key win, and merges environments', async () => {
    const environment = [{ name: 'GREETING', value: 'theirs' }];
    assert.equal(
      await outputOf({
        program: built(),
        environment,
        env: { GREETING: 'ours' },
        stopAtEntry: true,
        stopOnEntry: false,
      }),
      'ours\n',
    );
    assert.equal(await outputOf({ program: built(), environment, env: { OTHER: 'ours' } }), 'theirs\n');
  });

  it('names once the keys that have no effect', async () => {
    const client = newClient();
    await client.start({
      program: built(),
      MIMode: 'gdb',
      setupCommands: [],
      stopOnEntyr: true,
      preLaunchTask: 'make',
    });
    await client.exitCode();
    assert.equal(
      client.output('console'),
      'In this configuration, "MIMode", "setupCommands" and "stopOnEntyr" have no effect.\n',
    );
  });

  it('refuses a shape that it does not understand', async () => {
    await assert.rejects(outputOf({ program: built(), env: [7] }), /"env" must be/);
    await assert.rejects(outputOf({ program: built(), sourceMap: [['/only']] }), /"sourceMap" must be/);
  });
});

describe('building before a launch', () => {
  it('builds one file into the cache, whatever it is called', async () => {
    const name = `-o it's $(touch made) "here".c`;
    const cwd = folderWith({ [name]: readFileSync(fixture(ECHO)) });
    const client = newClient();
    const breakpoints = [{ line: lineOf(ECHO, 'print') }];
    await client.start({ sourceFile: name, cwd, args: ['x'] }, () =>
      client.request('setBreakpoints', { source: { path: join(cwd, name) }, breakpoints }),
    );
    await client.stopped();
    assert.equal(await client.evaluate('argc'), '2');
    assert.ok(client.events('process')[0].name.startsWith(join(process.env.XDG_CACHE_HOME, 'scopewalk')));
    assert.deepEqual(readdirSync(cwd), [name]);
  });

  it('builds again on a restart', async () => {
    const source = (answer) => `int answer = ${answer};\nint main(void) { return 0; }`;
    const cwd = folderWith({ 'a.c': source(1) });
    const client = newClient();
    await client.start({ sourceFile: 'a.c', cwd, stopAtEntry: true, MIMode: 'gdb' });
    await client.stopped();
    writeFileSync(join(cwd, 'a.c'), source(2));
    await client.request('restart');
    await client.stopped();
    assert.equal(await client.evaluate('answer'), '2');
    assert.equal(client.output('console').match(/no effect/g).length, 1);
  });

  it('builds C++ and Rust, with extra arguments', async function () {
    needs(this, 'g++', 'rustc');
    const cwd = folderWith({
      'a.cpp': '#include <iostream>\nint main() { std::cout << WORD; }',
      'my file.rs': 'fn main() { print!("{}", cfg!(loud)); }',
    });
    assert.equal(await outputOf({ sourceFile: 'a.cpp', cwd, compilerArgs: ['-DWORD="hi"'] }), 'hi');
    assert.equal(await outputOf({ sourceFile: 'my file.rs', cwd, compilerArgs: ['--cfg', 'loud'] }), 'true');
  });

  it('gives the first error, or says why it cannot build', async () => {
    const cwd = folderWith({ 'bad.c': 'int main(void) { return nothing; }', 'notes.txt': '' });
    await assert.rejects(
      outputOf({ sourceFile: 'bad.c', cwd }),
      /^Error: bad\.c could not be built: .*bad\.c:1:\d+: error: .*nothing/,
    );
    await assert.rejects(outputOf({ sourceFile: 'notes.txt', cwd }), /takes a C, C\+\+ or Rust source file\.$/);
    await assert.rejects(outputOf({ sourceFile: 'gone.c', cwd }), /gone\.c, given in "sourceFile", does not exist\.$/);
    const client = newClient(undefined, { env: { ...process.env, CC: 'no-such-compiler' } });
    await assert.rejects(client.start({ sourceFile: 'bad.c', cwd }), /no-such-compiler is not installed/);
  });

  it('ends the compiler when the launch is cancelled', async () => {
    const cwd = folderWith({ 'a.c': '', 'slow.sh': 'echo pid $$; exec sleep 600' });
    const client = newClient(undefined, { env: { ...process.env, CC: 'sh slow.sh' } });
    await client.initialize();
    const launch = client.response('launch', { sourceFile: 'a.c', cwd });
    while (!/pid \d+/.test(client.output('console'))) await client.event('output');
    await client.request('cancel', { requestId: 2 });
    assert.equal((await launch).message, 'cancelled');
    assert.throws(() => process.kill(Number(/pid (\d+)/.exec(client.output('console'))[1]), 0), { code: 'ESRCH' });
  });

  it('builds a Cargo target, and tells which programs there are when it is not clear', async function () {
    needs(this, 'cargo');
    const main = (name) => `fn main() { print!("${name} {:?}", std::env::args().skip(1).collect::<Vec<_>>()); }`;
    const cwd = folderWith({
      'Cargo.toml': '[package]\nname = "pair"\nversion = "0.1.0"\nedition = "2021"\n',
      'src/bin/one.rs': main('one'),
      'src/bin/two-too.rs': main('two'),
      'tests/whole.rs': '#[test] fn passes() {}',
    });
    assert.equal(
      await outputOf({ cwd, cargo: { args: ['run', '--bin=one', '--', 'a'] }, args: ['b'] }),
      'one ["a", "b"]',
    );
    assert.equal(
      await outputOf({
        cwd,
        program: '${cargo:program}',
        cargo: { args: ['build'], filter: { name: 'two_too', kind: 'bin' } },
      }),
      'two []',
    );
    assert.match(await outputOf({ cwd, cargo: ['test', '--test', 'whole'] }), / 1 passed;/);
    await assert.rejects(outputOf({ cwd, cargo: { args: ['build'] } }), /Cargo built several programs: .*one \(bin\)/);
    await assert.rejects(
      outputOf({ cwd, cargo: { args: ['build', '--bin=three'] } }),
      /could not be built: error: no bin target/,
    );
  });
});

describe('stale sources', () => {
  it('warns once about a file that is newer than the program', async () => {
    const source = join(scratchFolder(), 'echo.c');
    copyFileSync(fixture(ECHO), source);
    const program = compile(source);
    const warningsOfRun = async () => {
      const client = newClient();
      await client.start({ program }, () => client.breakAt(source, 'print'));
      await client.stopped();
      await client.scopes();
      return client.output('important');
    };
    assert.equal(await warningsOfRun(), '');
    utimesSync(program, 1, 1);
    assert.equal(
      await warningsOfRun(),
      'echo.c is newer than echo, so its lines may not match; rebuild the program.\n',
    );
  });
});
