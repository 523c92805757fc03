const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { at, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { listed, programOf } = require('./support');

const SOURCE = 'async/orders.rs';
/** Where Debian's packages put the source of crates. */
const CRATES = '/usr/share/cargo/registry';

const MANIFEST = `
package = { name = "orders", version = "0.1.0", edition = "2021" }
bin = [{ name = "orders", path = ${JSON.stringify(fixture(SOURCE))} }]
dependencies.tokio = { version = "1", features = ["macros", "rt-multi-thread", "sync", "time"] }
dependencies.async-trait = "0.1"
workspace = {}
`;

function build() {
  const cwd = scratchFolder('cargo');
  writeFileSync(join(cwd, 'Cargo.toml'), MANIFEST);
  const settings = ['source.crates-io.replace-with="debian"', `source.debian.directory="${CRATES}"`];
  const options = ['--offline', '--jobs=1', '--target-dir=target', ...settings.map((setting) => `--config=${setting}`)];
  execFileSync('cargo', ['build', ...options], { cwd, stdio: 'pipe' });
  return join(cwd, 'target/debug/orders');
}

describe('async Rust on tokio', () => {
  let program;
  const { assertStops, follow, ownStack, stopAt, walk } = programOf(SOURCE, () => program);

  before(function () {
    needs(
      this,
      'cargo',
      ...['tokio', 'tokio-macros', 'async-trait'].map((crate) => `/usr/share/doc/librust-${crate}-dev`),
    );
    this.timeout(600_000);
    program = build();
  });

  for (const runtime of ['current', 'multi']) {
    describe(`with the ${runtime}-thread runtime`, () => {
      it('steps through one of eight tasks, and says when it has finished', async () => {
        const session = await stopAt(`${runtime} many @serve if order == 5`);
        await follow(
          session,
          'next for',
          'next call-fetch',
          'stepIn fetch order=5',
          'next sleep',
          'next fetched cost=500',
        );
        await follow(session, 'stepOut call-fetch order=5');
        for (const total of [501, 1002])
          await follow(session, `next yield total=${total}`, 'next for', 'next call-fetch');
        await follow(session, 'next yield', 'next for', 'next served total=1503');
        assert.match((await session.stepOut()).description, /^The task has finished/);
      });

      it('says that an aborted task was dropped', async () => {
        assert.match((await walk(`${runtime} abort @forever`, 'next forever')).description, /was dropped/);
      });

      it('hits a breakpoint on an await once each time', async () => {
        await assertStops(`${runtime} many`, { '@sleep': 24, '@call-fetch': 24, '@yield': 24, serve: 8 });
      });
    });
  }

  it('follows a task to another thread', async () => {
    const session = await stopAt('multi hand-over @wander');
    const first = session.selectedThread;
    const { thread } = await follow(session, 'next wandered order=4');
    assert.notEqual(thread, first);
  });

  it('steps into, out of and over join!', async () => {
    const session = await stopAt('multi combine @join');
    await follow(session, 'stepIn fetch order=1', 'next sleep', 'next fetched order=1');
    assert.deepEqual(ownStack(session), ['orders::fetch @fetched', 'orders::combine @join', 'orders::main @block-on']);
    await follow(session, 'stepOut join', 'next select first=101 second=201');
  });

  it('says that the branch that lost a select! was dropped', async () => {
    assert.match((await walk('current combine @forever if order == 4', 'next forever')).description, /was dropped/);
  });

  it('steps over a timeout', async () => {
    const session = await stopAt('current combine @timeout');
    await follow(session, 'next combined winner=402');
    assert.match(await textOf(session, 'late'), /^Err/);
  });

  it('takes a function under #[tokio::main] for the async one that was written', async () => {
    await assertStops('current attributed', { attributed: 1, '@attributed-after': 1, '@attributed-end': 1 });
    await walk('current attributed @call-attributed', 'stepIn attributed', 'next attributed-after cost=901');
  });

  it('takes a method under #[async_trait] for the async one that was written', async () => {
    const session = await stopAt('current load @load');
    await follow(session, 'stepIn get', 'next getting', 'next got');
    assert.deepEqual(ownStack(session).slice(0, 2), ['<Disk as Store>::get @got', 'orders::load @load']);
    assert.deepEqual(listed(session.selectedFrame), ['self = Disk(10)', 'key = 1', 'tries = 6']);
  });

  it('says that a task has panicked', async () => {
    assert.match((await walk('multi fail @fail', 'next fail')).description, /^The task has panicked/);
  });

  it('lets the polls that lead nowhere run without stopping', async () => {
    const calls = [];
    const session = await stopAt('current spin @spin', { trace: true }, { onTrace: (text) => calls.push(text) });
    calls.length = 0;
    await follow(session, 'next spun');
    assert.ok(calls.length > 0 && calls.length < 5000, `${calls.length} calls of the target, for 20,000 polls`);
  });

  it("plays down the executor's frames in an editor", async () => {
    const client = newClient();
    await client.start({ program, args: ['multi', 'abort'] }, () => client.breakAt(SOURCE, 'forever'));
    await client.stopped();
    const [own, ...executor] = await client.stack();
    assert.deepEqual([own.name, own.presentationHint], ['orders::forever', 'normal']);
    assert.deepEqual(new Set(executor.map(({ presentationHint }) => presentationHint)), new Set(['subtle']));
    await client.breakAt(SOURCE);
    const { description, frame } = await client.run('next');
    assert.match(description, /was dropped/);
    assert.equal(frame.line, lineOf(SOURCE, 'forever'));
  });

  it('folds them on the command line', () => {
    const command = [COMMAND, 'run', '--break', at(SOURCE, 'won'), '--', program, 'current', 'combine'];
    const { stdout } = spawnSync(process.execPath, command, { encoding: 'utf8' });
    assert.match(stdout, /#0 +orders::combine .*\n +#1 +\(\d+ frames of library code\)\n +#\d+ +orders::main /);
  });
});
