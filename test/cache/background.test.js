// Indexing a large library while it is being inflated, and while requests are answered.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { newClient } = require('../support/client');
const { compile, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');
const { entriesOf, largeLibrary, query, sourceOf, UNITS } = require('./large');

const EARLY = { breakpoints: [{ name: 'early' }] };
const EVERY_UNIT = Array.from({ length: UNITS }, (_, unit) => String(unit));

/** With `isLinked` the library is there from the start, and otherwise the program opens it. */
async function launched(library, { isLinked = false, cache = scratchFolder('cache') } = {}) {
  const client = newClient(undefined, { env: { ...process.env, XDG_CACHE_HOME: cache } });
  await client.initialize({ supportsProgressReporting: true });
  const program = compile('cache/host.c', { flags: isLinked ? ['-Wl,--no-as-needed', library] : [] });
  await client.request('launch', { program, args: [library], trace: true });
  await client.event('initialized');
  return client;
}

/** Runs to the end, and lists the argument of `early` at each stop. */
async function unitsStoppedIn(client) {
  const units = [];
  for (let stop; (stop = await client.event('stopped', 'exited')).event === 'stopped';) {
    const [frame] = await client.stack(stop.threadId, 1);
    units.push(await client.evaluate('unit', 'watch', frame));
    await client.request('continue', { threadId: stop.threadId });
  }
  return units.sort();
}

/** `dwz` shrinks the units, so there are three more to keep the library large. It shares the last with another. */
function sharedByDwz(test) {
  needs(test, 'dwz');
  const sources = Array.from({ length: UNITS + 3 }, (_, unit) => sourceOf(unit, unit < UNITS ? 'early' : 'extra'));
  const flags = ['-shared', '-fPIC'];
  const [own, other] = [sources, sources.at(-1)].map((some) => compile(some, { flags, output: 'large.so' }));
  execFileSync('dwz', ['-m', join(scratchFolder(), 'shared.debug'), own, other], { stdio: 'pipe' });
  assert.ok(readFileSync(own).includes('.gnu_debugaltlink'));
  return own;
}

const indexIn = (cache) => readFileSync(entriesOf(cache).find((path) => path.includes('-index-')));

describe('indexing in the background', () => {
  const LIBRARIES = {
    'stand alone': () => largeLibrary(),
    'refer to each other': () => largeLibrary({ flags: ['-flto'] }),
    'are read from the file one by one': () => largeLibrary({ isPacked: false }),
    'refer to a file that dwz shares': sharedByDwz,
  };
  for (const [name, build] of Object.entries(LIBRARIES)) {
    it(`finds every inlined copy before it runs, and the same index as at once, where units ${name}`, async function () {
      const library = build(this);
      const [cache, serial] = [scratchFolder('cache'), scratchFolder('cache')];
      const client = await launched(library, { cache });
      await client.request('setFunctionBreakpoints', EARLY);
      await client.request('configurationDone');
      assert.deepEqual(await unitsStoppedIn(client), EVERY_UNIT);
      const [start] = client.events('progressStart');
      assert.equal(start.title, 'Indexing large.so');
      assert.doesNotMatch(client.output('console'), /large\.so on the main thread/);
      assert.deepEqual(client.events('progressEnd'), [{ progressId: start.progressId }]);
      await client.close();
      query(library, serial);
      assert.ok(indexIn(cache).equals(indexIn(serial)));
    });
  }

  it('answers other requests meanwhile, but runs nothing before the breakpoint is in', async () => {
    const client = await launched(largeLibrary(), { isLinked: true });
    const order = [];
    const send = (command, args) => client.request(command, args).then(() => order.push(command));
    client.adapter.stdin.cork();
    const answers = [send('setFunctionBreakpoints', EARLY), send('configurationDone'), send('threads')];
    client.adapter.stdin.uncork();
    await Promise.all(answers);
    assert.deepEqual(order, ['threads', 'setFunctionBreakpoints', 'configurationDone']);
    assert.deepEqual(await unitsStoppedIn(client), EVERY_UNIT);
  });

  it('ends cleanly in the middle of it', async () => {
    const client = await launched(largeLibrary(), { isLinked: true });
    client.send({ type: 'request', command: 'setFunctionBreakpoints', arguments: EARLY });
    await client.request('disconnect');
    assert.deepEqual(await client.ended, [0, null]);
  });

  it('reports a section that cannot be inflated, and lets the program run', async () => {
    const bytes = readFileSync(largeLibrary());
    const header = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0]);
    let at = 0;
    // The first section that is packed with zlib and unpacks to over a megabyte is .debug_info.
    while (!(bytes[(at = bytes.indexOf(header, at + 1)) + 24] === 0x78 && bytes.readUInt32LE(at + 8) > 2 ** 20));
    const library = join(scratchFolder(), 'large.so');
    writeFileSync(library, bytes.fill(0xff, at + 100_000, at + 100_100));
    const client = await launched(library);
    await client.request('setFunctionBreakpoints', EARLY);
    await client.request('configurationDone');
    assert.equal(await client.exitCode(), 0);
    assert.match(client.output('console'), /large\.so is damaged or unsupported in \.debug_info/);
  });
});
