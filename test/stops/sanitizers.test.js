const assert = require('node:assert/strict');
const { newClient } = require('../support/client');
const { compile, lineOf } = require('../support/fixtures');
const { launch } = require('../support/sessions');
const { needs } = require('../support/tools');
const { firstStop, presentedLine, runAlone } = require('./support');

const SOURCE = 'stops/sanitized.c';
const REPORTS = {
  address: ['asan', 'AddressSanitizer', /^heap-use-after-free: a read of 4 bytes at 0x[\da-f]+4$/],
  undefined: ['ubsan', 'UndefinedBehaviorSanitizer', /^signed integer overflow: 2147483647 \+ 2 cannot be .* 'int'$/],
  thread: ['tsan', 'ThreadSanitizer', /^data race$/],
};
const CLANG_RUNTIMES = '/usr/lib/llvm-22/lib/clang/22/lib/linux';
const BUILDS = {
  'GCC, shared': () => ({ flags: [] }),
  'GCC, static': (runtime) => ({ flags: [`-static-lib${runtime}`] }),
  'Clang, static': () => ({ compiler: 'clang-22', flags: [] }),
  'Clang, shared': () => ({ compiler: 'clang-22', flags: ['-shared-libsan', `-Wl,-rpath,${CLANG_RUNTIMES}`] }),
};

function build(kind, { compiler, flags } = { flags: [] }) {
  return compile(SOURCE, { compiler, flags: [`-fsanitize=${kind}`, ...flags] });
}

describe("a sanitizer's report", () => {
  for (const [name, optionsFor] of Object.entries(BUILDS)) {
    for (const [kind, [runtime, type, message]] of Object.entries(REPORTS)) {
      it(`stops at the faulty line, and then the program ends as it does alone (${kind}, ${name})`, async function () {
        const options = optionsFor(runtime);
        needs(this, options.compiler ?? 'gcc');
        const program = build(kind, options);
        const session = await firstStop(program, [kind]);
        const { exception } = session.lastStop;
        assert.deepEqual([exception.filter, exception.type], ['sanitizer', type]);
        assert.match(exception.message, message);
        assert.equal(presentedLine(session), lineOf(SOURCE, kind));
        assert.equal((await session.resume()).exitCode, runAlone(program, [kind]).status);
      });

      if (kind === 'undefined') continue;
      it(`stops once with print_summary=0 too (${kind}, ${name})`, async function () {
        const options = optionsFor(runtime);
        needs(this, options.compiler ?? 'gcc');
        const env = { [`${runtime.toUpperCase()}_OPTIONS`]: 'print_summary=0' };
        const session = await firstStop(build(kind, options), [kind], { env });
        const { exception } = session.lastStop;
        assert.equal(exception.type, type);
        if (kind === 'address') assert.match(exception.message, message);
        assert.equal(presentedLine(session), lineOf(SOURCE, kind));
        assert.equal((await session.resume()).reason, 'exited');
      });
    }
  }

  it('comes once where two runtimes are loaded, and not at all from a clean run', async () => {
    const program = build('address,undefined');
    for (const [fault, expected] of [
      ['copy', ['AddressSanitizer', 1]],
      ['undefined', ['UndefinedBehaviorSanitizer', 0]],
      ['clean', [0]],
    ]) {
      const session = await launch(program, { args: [fault] });
      const seen = [];
      while (session.lastStop.reason !== 'exited') {
        const stop = await session.resume();
        seen.push(stop.exception?.type ?? stop.exitCode);
      }
      assert.deepEqual(seen, expected);
    }
  });

  it("is left to the user's own breakpoint once there is one", async () => {
    const session = await launch(build('undefined'), { args: ['undefined'] });
    assert.deepEqual(session.breakpoints, []);
    session.setBreakpoint({ exception: 'sanitizer' }).delete();
    assert.equal((await session.resume()).reason, 'exited');
  });

  it('is named for a trap of -fsanitize-trap', async function () {
    needs(this, 'clang-22');
    const program = build('undefined', { compiler: 'clang-22', flags: ['-fsanitize-trap=undefined'] });
    const session = await firstStop(program, ['undefined']);
    assert.match(session.lastStop.signal.description, /^SIGILL: Undefined Behavior Sanitizer: signed integer add/);
    assert.deepEqual([session.selectedFrame.name, presentedLine(session)], ['main', lineOf(SOURCE, 'undefined')]);
  });

  describe('in the adapter', () => {
    async function started(filters) {
      const client = newClient();
      const configure = filters && (() => client.request('setExceptionBreakpoints', { filters }));
      await client.start({ program: build('address'), args: ['twice'] }, configure);
      return client;
    }

    for (const filters of [['sanitizer'], undefined]) {
      it(`stops if the client ${filters ? 'names the filter' : 'sets no filters'}`, async () => {
        const client = await started(filters);
        const { reason, description, threadId } = await client.event('stopped');
        assert.deepEqual([reason, description], ['exception', 'AddressSanitizer: double-free']);
        assert.equal((await client.request('exceptionInfo', { threadId })).description, 'double-free');
        const { line } = (await client.stack(threadId)).find(({ source }) => source && !source.presentationHint);
        assert.equal(line, lineOf(SOURCE, 'twice'));
      });
    }

    it('does not stop with the filter off', async () => {
      const { event, exitCode } = await (await started([])).event('stopped', 'exited');
      assert.deepEqual([event, exitCode], ['exited', 1]);
    });
  });
});
