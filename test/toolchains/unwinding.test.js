const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const { at, compile, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, runTo } = require('../support/sessions');
const { needs } = require('../support/tools');

const STACKS = 'toolchains/stacks.c';
const SIGNAL = '<signal handler called>';
const CALLERS = ['act', 'varying', 'outer', 'main'];
const NO_TABLES = ['-fno-asynchronous-unwind-tables', '-fno-unwind-tables'];
const OWN = new Set(['leaf', 'handler', 'compare', SIGNAL, ...CALLERS]);

const BUILDS = [
  ['GCC without frame pointers', 'gcc', ['-O2', '-fomit-frame-pointer']],
  ['Clang without frame pointers', 'clang-22', ['-O2', '-fomit-frame-pointer']],
  ['.debug_frame alone', 'gcc', ['-O2', ...NO_TABLES]],
  ['a static program', 'gcc', ['-O2', '-static']],
  ['musl, which has no call-frame information', 'musl-gcc', ['-O2']],
  ['static musl', 'musl-gcc', ['-O2', '-static']],
  ['no call-frame information, but frame pointers', 'gcc', ['-O0', '-g0', ...NO_TABLES]],
  ['neither of those', 'gcc', ['-O2', '-g0', ...NO_TABLES]],
];

function start(program, how) {
  return launch(program, { args: [how], signals: { SIGUSR1: 'pass', SIGUSR2: 'pass', SIGSEGV: 'pass' } });
}

async function stopIn(session, location) {
  session.setBreakpoint(location);
  assert.equal((await session.resume()).reason, 'breakpoint');
}

/** The frames of the fixture's own functions. What lies between them depends on the C library's version. */
function ownFrames(session) {
  const names = [...session.selectedThread.frames()].map(({ name }) => name.replace(/\..*/, ''));
  return names.filter((name) => OWN.has(name));
}

describe('unwinding', () => {
  for (const [title, compiler, flags] of BUILDS) {
    describe(`with ${title}`, () => {
      let program;
      before(function () {
        needs(this, compiler);
        program = compile(STACKS, {
          compiler,
          flags: [...flags, ...(compiler === 'clang-22' ? [] : ['-fno-ipa-sra'])],
        });
      });

      for (const [subject, how, frames] of [
        ['frames of varying size', 'plain', ['leaf', ...CALLERS]],
        ['the C library', 'sort', ['leaf', 'compare', ...CALLERS]],
        ['a signal frame', 'raise', ['leaf', 'handler', SIGNAL, ...CALLERS]],
        ['a signal frame on another stack', 'other-stack', ['leaf', 'handler', SIGNAL, ...CALLERS]],
        ['a fault', 'fault', ['leaf', 'handler', SIGNAL, ...CALLERS]],
        ['a call of address 0', 'null-call', ['leaf', 'handler', SIGNAL, ...CALLERS]],
        ['a thread, and ends', 'thread', ['leaf', 'act', 'varying', 'outer']],
      ]) {
        it(`gets through ${subject}`, async () => {
          const session = await start(program, how);
          await stopIn(session, 'leaf');
          assert.deepEqual(ownFrames(session), frames);
          assert.ok([...session.selectedThread.frames()].length < frames.length + 8);
        });
      }

      it('gets out of abort, which never returns', async () => {
        const session = await start(program, 'abort');
        assert.equal((await session.resume()).reason, 'signal');
        assert.deepEqual(ownFrames(session), CALLERS);
      });

      it('is right at every instruction into the vDSO and back', async () => {
        const session = await start(program, 'vdso');
        await stopIn(session, 'clock_gettime');
        // musl spends its first call on looking the vDSO's function up.
        await session.resume();
        let inVdso = 0;
        // The vDSO tries again if the clock ticks while it reads, and at this pace it always does.
        for (let steps = 0; steps < 150 && session.selectedFrame.name !== 'act'; steps++) {
          assert.deepEqual(ownFrames(session), CALLERS, `at ${session.selectedFrame}`);
          if (session.selectedFrame.objfile.filename === 'linux-vdso.so.1') inVdso++;
          await session.stepIn({ granularity: 'instruction' });
        }
        assert.ok(inVdso > 5);
      });
    });
  }

  for (const compiler of ['gcc', 'musl-gcc']) {
    it(`recovers a register that the C library saved (${compiler})`, async function () {
      needs(this, compiler);
      for (const how of ['sort', 'raise']) {
        const session = await start(compile(STACKS, { compiler, flags: ['-O2', '-fno-ipa-sra'] }), how);
        await stopIn(session, 'leaf');
        const outer = [...session.selectedThread.frames()].find(({ name }) => name === 'outer');
        assert.equal(String(outer.readVar('kept')), String(1000 + how.length));
      }
    });
  }

  it('shows the line of a fault itself, and not the one before', async () => {
    const session = await start(compile(STACKS, { flags: ['-O2', '-fno-ipa-sra'] }), 'fault');
    await runTo(session, STACKS, 'leaf');
    const signal = [...session.selectedThread.frames()].find(({ name }) => name === SIGNAL);
    assert.equal(signal.older.findSal().line, lineOf(STACKS, 'fault'));
  });

  for (const [title, options] of [
    ['its symbols', ['--strip-all']],
    ['its symbols and tables', ['--strip-all', '-R.eh_frame', '-R.eh_frame_hdr']],
    ['its section headers', ['--strip-sections']],
  ]) {
    it(`finds the same return addresses in a program stripped of ${title}`, async function () {
      needs(this, 'llvm-objcopy-22');
      const whole = compile(STACKS, { flags: ['-O2', '-no-pie'] });
      const stripped = join(scratchFolder('stripped'), 'stacks');
      execFileSync('llvm-objcopy-22', [...options, whole, stripped]);
      const addresses = (session) => [...session.selectedThread.frames()].map(({ pc }) => pc);
      const [reference, session] = [await start(whole, 'sort'), await start(stripped, 'sort')];
      await stopIn(reference, at(STACKS, 'leaf'));
      await stopIn(session, { address: reference.selectedFrame.pc });
      assert.deepEqual(addresses(session).slice(0, addresses(reference).length), addresses(reference));
    });
  }

  it('ends on a stack that has been overwritten', async () => {
    const session = await start(compile(STACKS), 'plain');
    await runTo(session, STACKS, 'leaf');
    // The saved frame pointer now points to itself.
    await session.evaluate('*(long *)$rbp = (long)$rbp');
    assert.ok([...session.selectedThread.frames()].length <= 3);
  });
});
