const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { needs } = require('../support/tools');
const { continueToEnd, debug, endOf, programOf, sourceOf, watch } = require('./support');

const IS_ROOT = process.getuid() === 0;
/** Root can suspend a filter and open any process's memory, so it gives up those privileges here. */
const UNPRIVILEGED = IS_ROOT ? ['setpriv', '--bounding-set=-sys_admin,-sys_ptrace', '--inh-caps=-all'] : [];
const WHOLE = [0, 'starting\ntotal 499500\n'];

for (const adapter of IS_ROOT ? [UNPRIVILEGED, []] : [UNPRIVILEGED]) {
  const mustRefuse = adapter === UNPRIVILEGED;

  describe(`a program with a seccomp filter (${mustRefuse ? 'unprivileged' : 'as root'})`, () => {
    before(function () {
      needs(this, ...adapter.slice(0, 1));
    });

    async function stoppedIn(name, ...marks) {
      const client = await debug(name, { adapter, marks });
      await client.stopped();
      return client;
    }

    /** Whether root can suspend a filter depends on the kernel and the container, so either answer is right for it. */
    async function assertValueOrRefusal(client, expression, value) {
      const answer = await client.evaluate(expression).catch(({ message }) => message);
      if (mustRefuse || !value.test(answer)) assert.match(answer, /seccomp filter might punish/);
    }

    it('stops for a condition', async () => {
      const client = await stoppedIn('no-mappings', { mark: 'loop', condition: 'sample == 500' });
      assert.equal(await client.evaluate('sample'), '500');
      assert.deepEqual(await continueToEnd(client), WHOLE);
    });

    for (const [moment, config] of [
      ['after', { marks: ['confined'] }],
      ['before', { stopOnEntry: true }],
    ]) {
      it(`stops for a large data breakpoint that was set ${moment} the filter`, async () => {
        const client = await debug('no-mappings', { adapter, ...config });
        await client.stopped();
        await watch(client, 'histogram');
        await client.breakAt(sourceOf('no-mappings'));
        assert.match((await client.run('continue')).description, /^histogram changed .* to .*405450/);
        assert.deepEqual(await continueToEnd(client), WHOLE);
        if (mustRefuse) assert.match(client.output('console'), /so the program runs slowly/);
      });
    }

    it('lives through a value that needs new memory', async () => {
      const client = await stoppedIn('no-mappings', 'confined');
      await assertValueOrRefusal(client, 'strlen("abc")', /^3$/);
      assert.deepEqual(await continueToEnd(client), WHOLE);
    });

    it('lives through a call that makes a forbidden system call, and through stops in a sleep', async () => {
      const client = await stoppedIn('late-sandbox', 'free', 'confined');
      await client.run('continue');
      assert.equal(await client.evaluate('abs(-4)'), '4');
      await assertValueOrRefusal(client, '(int)getppid()', /^\d+$/);
      assert.deepEqual(await continueToEnd(client), [0, 'alive\n']);
    });
  });
}

describe('a program that has made itself undumpable', () => {
  it('has children that are free of traps, and undumpable too', async function () {
    needs(this, ...UNPRIVILEGED.slice(0, 1));
    const client = await debug('secretive', { adapter: UNPRIVILEGED, marks: ['child'] });
    assert.deepEqual(await endOf(client), [0, 'child 700\n']);
  });
});

describe('a build with LeakSanitizer', () => {
  const build = { flags: ['-fsanitize=address'] };
  const env = { ASAN_OPTIONS: null, LSAN_OPTIONS: null };

  for (const sanitizer of ['address', 'leak']) {
    it(`exits cleanly if it is clean (-fsanitize=${sanitizer})`, async () => {
      const client = await debug('scores', { build: { flags: [`-fsanitize=${sanitizer}`] }, env });
      assert.deepEqual(
        [await endOf(client), client.output('stderr'), client.output('console')],
        [[0, 'best 7\n'], '', ''],
      );
    });
  }

  it("reports its leaks at the exit, by the user's options, and says once that earlier checks are skipped", async () => {
    const client = await debug('early-leak-check', { build, marks: ['after'], env: { ASAN_OPTIONS: 'exitcode=42' } });
    await client.stopped();
    assert.deepEqual(await continueToEnd(client), [42, 'leaks 0\n']);
    assert.match(client.output('stderr'), /detected memory leaks/);
    assert.equal(client.output('console').match(/LeakSanitizer/g).length, 1);
  });

  describe('whose runtime has no symbols', () => {
    const stripped = { compiler: 'clang-22', flags: ['-fsanitize=address'], output: 'stripped' };

    before(function () {
      needs(this, 'clang-22', 'strip');
      execFileSync('strip', ['--strip-all', '--keep-section=.debug_*', programOf('scores', stripped)]);
    });

    it('exits cleanly, and says once that leak checking is off', async () => {
      const client = await debug('scores', { build: stripped, env });
      assert.deepEqual(await endOf(client), [0, 'best 7\n']);
      assert.equal(client.output('console').match(/Leak checking is off/g).length, 1);
    });

    it('says nothing if the user has switched it off', async () => {
      const client = await debug('scores', { build: stripped, env: { ASAN_OPTIONS: 'detect_leaks=0' } });
      assert.deepEqual([await endOf(client), client.output('console')], [[0, 'best 7\n'], '']);
    });
  });
});
