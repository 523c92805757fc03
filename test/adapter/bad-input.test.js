const assert = require('node:assert/strict');
const { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { clientAt, newClient } = require('../support/client');
const { compile, fixture, scratchFolder } = require('../support/fixtures');

function altered(change, mode = 0o755) {
  const path = join(scratchFolder(), 'program');
  const bytes = readFileSync(compile('shadow.c'));
  writeFileSync(path, change(bytes) ?? bytes);
  chmodSync(path, mode);
  return path;
}

function withoutItsLibrary() {
  const library = join(scratchFolder(), 'libgone.so');
  copyFileSync(compile('run-control/library.c', { flags: ['-shared', '-fPIC'] }), library);
  const program = compile('shadow.c', { flags: ['-Wl,--no-as-needed', library] });
  rmSync(library);
  return program;
}

describe('bad input over DAP', () => {
  const PROGRAMS = {
    'a missing program': [() => '/no/such/{program}', /does not exist/],
    'a folder': [() => scratchFolder(), /is a folder/],
    'a file that is not ELF': [() => fixture('shadow.c'), /not an ELF/],
    'another architecture': [() => altered((bytes) => void bytes.writeUInt16LE(183, 18)), /AArch64.*x86-64/i],
    'a 32-bit program': [
      () => altered((bytes) => void bytes.fill(1, 4, 5).writeUInt16LE(3, 18)),
      /built for .*only x86-64/,
    ],
    'a truncated program': [() => altered((bytes) => bytes.subarray(0, 300)), /damaged/],
    'a program that may not be executed': [() => altered(() => undefined, 0o644), /not executable/],
    'an object file': [() => compile('shadow.c', { flags: ['-c'] }), /object file/],
    'a program whose library is missing': [withoutItsLibrary, /could not be loaded.*libgone\.so/],
  };
  for (const [title, [make, cause]] of Object.entries(PROGRAMS)) {
    it(`answers ${title} with one sentence that names it`, async () => {
      const program = make();
      const { success, message } = await newClient().response('launch', { program });
      assert.equal(success, false);
      assert.ok(message.includes(program), message);
      assert.match(message, cause);
      assert.match(message, /^[^\n]*\.$/);
    });
  }

  const SETTINGS = [
    { args: 7 },
    { cwd: '/no/such' },
    { env: 'A=1' },
    { envFile: '/no/such' },
    { stdio: ['/no/such'] },
    { console: 'tty' },
    { signals: { SIGNOT: 'stop' } },
    { scripts: ['/no/such.js'] },
  ];
  for (const setting of SETTINGS) {
    it(`names the setting in ${JSON.stringify(setting)}`, async () => {
      await assert.rejects(
        newClient().start({ program: compile('shadow.c'), ...setting }),
        new RegExp(`"${Object.keys(setting)[0]}"`),
      );
    });
  }

  it('runs a program without debug information, with a hint and a reason for each breakpoint', async () => {
    const client = newClient();
    await client.start({ program: compile('shadow.c', { flags: ['-g0'] }) }, async () => {
      assert.match((await client.breakAt('shadow.c', 'inner'))[0].message, /rebuild it with -g/);
      await client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'nest' }] });
    });
    await client.stopped();
    assert.deepEqual(
      (await client.stack()).map(({ name }) => name),
      ['nest [shadow]', 'main [shadow]'],
    );
    assert.match(client.output('console'), /no debug information.*-g/);
    assert.equal(await client.finish(), 7);
  });

  it('says why a breakpoint cannot bind', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const lines = await client.request('setBreakpoints', {
      source: { path: fixture('shadow.c') },
      breakpoints: [{ line: 900 }],
    });
    const names = await client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'nowhere' }, { name: '#' }] });
    const [line, unknown, malformed] = [...lines.breakpoints, ...names.breakpoints].map(
      ({ verified, message }) => !verified && message,
    );
    assert.match(line, /no code at line 900 of shadow\.c/);
    assert.match(unknown, /no function nowhere/);
    assert.match(malformed, /is not a location/);
  });

  it('refuses a reference from before the program last ran', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const [frame, [scope]] = [client.frame, await client.scopes()];
    await client.run('next');
    await client.scopes();
    await assert.rejects(client.scopes(frame), /lasts only until the program runs again/);
    await assert.rejects(client.variables(scope), /lasts only until the program runs again/);
  });
});
