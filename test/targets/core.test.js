const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { copyFileSync, mkdirSync, rmSync, statSync, truncateSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { kernelCore } = require('../support/cores');
const { compile, lineOf, scratchFolder } = require('../support/fixtures');
const { statusOf } = require('../support/processes');
const { attach, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');

const CRASH = 'targets/crash.c';

async function clientOn(program, coreFile) {
  const client = newClient();
  await client.start({ program, coreFile }, undefined, 'attach');
  return Object.assign(client, { stop: await client.stopped() });
}

// Cores from gcore are in every-target.test.js.
describe('core files', () => {
  const BUILDS = {
    dynamic: {},
    static: { flags: ['-static'] },
    'static PIE': { flags: ['-static-pie'] },
    musl: { compiler: 'musl-gcc' },
  };
  for (const [name, options] of Object.entries(BUILDS)) {
    it(`shows the signal, the blocks and each thread's thread-locals (kernel, ${name})`, async function () {
      needs(this, options.compiler ?? 'gcc');
      const program = compile(CRASH, options);
      const session = await attach({ program, coreFile: kernelCore(this, program) });
      assert.equal(session.lastStop.signal.description, 'SIGSEGV: no memory is mapped at 0x18');
      assert.deepEqual(
        [...session.selectedThread.frames()].map(({ name }) => name),
        ['fall', 'main'],
      );
      assert.deepEqual([await textOf(session, 'x'), await textOf(session, 'why')], ['2.5', '"constant"']);
      assert.deepEqual(session.threads.map(({ newestFrame }) => String(newestFrame.readVar('own'))).sort(), [
        '1',
        '2',
        '7',
      ]);
      assert.deepEqual(session.program.warnings, []);
    });
  }

  it('refuses, over DAP, what needs a live process', async function () {
    const program = compile(CRASH);
    const client = await clientOn(program, kernelCore(this, program));
    assert.deepEqual([client.stop.reason, client.frame.line], ['exception', lineOf(CRASH, 'crash')]);
    await assert.rejects(client.run('continue'), /needs a live process/);
    await assert.rejects(client.evaluate('x = 1'), /needs a live process/);
    assert.match((await client.breakAt(CRASH, 'crash'))[0].message, /needs a live process/);
    assert.equal(await client.evaluate('x'), '2.5');
  });

  it('reads a core of 5 GB only where it is asked', async function () {
    const program = compile(CRASH);
    const coreFile = kernelCore(this, program, [String(5 * 2 ** 30)]);
    assert.ok(statSync(coreFile).size > 5 * 2 ** 30);
    const client = await clientOn(program, coreFile);
    assert.equal(await client.evaluate('vast'), '"far end"');
    assert.ok(Number(statusOf(client.adapter.pid, 'VmHWM')) < 2 ** 20);
    rmSync(coreFile);
  });

  it('shows what a truncated core has, and says what it lacks', async function () {
    const program = compile(CRASH);
    const coreFile = kernelCore(this, program);
    truncateSync(coreFile, statSync(coreFile).size >> 1);
    const session = await attach({ program, coreFile });
    assert.match(session.program.warnings[0], /is truncated: it has \d+ of its \d+ bytes/);
    assert.equal(session.selectedFrame.name, 'fall');
    assert.match(await textOf(session, 'x'), /cannot be read/);
    truncateSync(coreFile, 2000);
    await assert.rejects(attach({ program, coreFile }), /truncated|damaged/);
  });

  it('refuses a program of another build, and a file that is no core', async function () {
    const coreFile = kernelCore(this, compile(CRASH));
    const program = compile(CRASH, { flags: ['-O1'] });
    await assert.rejects(attach({ program, coreFile }), /crash has another build id than the program that left/);
    await assert.rejects(attach({ program, coreFile: program }), /is not a core file/);
  });

  it('reports a library of another build, and takes the right one from sysroot', async function () {
    const build = (level) => compile('run-control/library.c', { flags: ['-shared', '-fPIC', level] });
    const [library, sysroot] = [join(scratchFolder(), 'libused.so'), scratchFolder('sysroot')];
    copyFileSync(build('-O0'), library);
    const program = compile(CRASH, { flags: ['-Wl,--no-as-needed', library] });
    const coreFile = kernelCore(this, program);
    mkdirSync(dirname(join(sysroot, library)), { recursive: true });
    copyFileSync(library, join(sysroot, library));
    copyFileSync(build('-O2'), library);
    assert.match(
      (await attach({ program, coreFile })).program.warnings[0],
      /libused\.so has another build id than the core's/,
    );
    const session = await attach({ program, coreFile, sysroot });
    assert.deepEqual([session.program.warnings, await textOf(session, 'library_sink')], [[], '0']);
  });

  it('makes a crash report with `scopewalk core`', function () {
    const program = compile(CRASH);
    const args = [COMMAND, 'core', program, kernelCore(this, program)];
    const run = (...flags) => spawnSync(process.execPath, [...args, ...flags], { encoding: 'utf8' }).stdout;
    assert.match(run(), /SIGSEGV: no memory is mapped at 0x18 in fall at .*crash\.c:\d+[^]*x \(shadowed\) += 1/);
    const { signal, threads, blocks } = JSON.parse(run('--json'));
    assert.deepEqual(
      [signal, threads.length, threads[0].threadLocals[0].value, blocks[0].variables[0].value],
      ['SIGSEGV', 3, '7', '2.5'],
    );
  });
});
