const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { existsSync, readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { lineOf, scratchFolder } = require('../support/fixtures');
const { start, until } = require('../support/processes');
const { needs } = require('../support/tools');
const { breakAt, clientFor, ID, LOOP, mockServer, release, SOURCE_NAME } = require('./debuginfod-support');

/** debuginfod listens on every interface, so it gets a network of its own that has only the loopback one. */
async function realServer(folder) {
  const isRoot = process.getuid() === 0;
  const script = 'PATH=$PATH:/usr/sbin; ip link set lo up && exec debuginfod -d :memory: -p 8002 -F "$0"';
  const { pid } = start('unshare', [...(isRoot ? [] : ['--map-root-user']), '--net', 'sh', '-c', script, folder], {
    stdio: 'ignore',
  });
  const prefix = ['nsenter', '--target', String(pid), '--net', ...(isRoot ? [] : ['--user', '--preserve-credentials'])];
  const url = 'http://127.0.0.1:8002';
  await until(() => readFileSync(`/proc/${pid}/comm`, 'utf8') === 'debuginfod\n');
  const find = (cache, ...args) =>
    spawnSync(prefix[0], [...prefix.slice(1), 'debuginfod-find', ...args], {
      env: { ...process.env, no_proxy: '*', DEBUGINFOD_URLS: url, XDG_CACHE_HOME: cache },
      encoding: 'utf8',
    });
  await until(() => find(scratchFolder(), 'debuginfo', ID).status === 0);
  return { url, prefix, find };
}

describe('debuginfod', () => {
  it('gets a debug file and a source from the real server, into the cache that its own client uses', async function () {
    needs(this, 'debuginfod', 'debuginfod-find', 'unshare', 'nsenter', '/usr/sbin/ip');
    const { served, source, program } = release();
    const { url, prefix, find } = await realServer(served);
    const client = await clientFor(url, { prefix, env: { DEBUGINFOD_TIMEOUT: '0' } });
    const config = { program, args: ['spin'], sourceMap: { [served]: '/not/here' } };
    await client.start(config, () => breakAt(client, `/not/here/${SOURCE_NAME}`, 'spin'));
    const { frame } = await client.stopped();
    assert.equal(await client.evaluate('total'), '210');
    assert.equal((await client.request('source', frame.source)).content, readFileSync(source, 'utf8'));
    assert.match(client.events('progressStart')[0].title, /debug information for program/);
    assert.equal(find(client.cache, 'debuginfo', ID).stdout.trim(), client.cached);

    const theirCache = scratchFolder();
    find(theirCache, 'debuginfo', ID);
    const offline = await clientFor('', { cache: theirCache });
    await offline.start({ program }, () => breakAt(offline, source, 'visit'));
    assert.equal((await offline.stopped()).frame.name, 'visit');
  });

  it('launches while a server keeps silent, and binds the breakpoint when the file comes', async () => {
    const { source, full, program } = release();
    const waiting = [];
    const { url } = await mockServer((response) => waiting.push(response));
    const client = await clientFor(url);
    await client.start({ program, args: ['spin'] }, async () =>
      assert.equal((await breakAt(client, source, 'spin')).breakpoints[0].verified, false),
    );
    await until(() => waiting.length > 0);
    waiting[0].end(readFileSync(full));
    assert.equal((await client.stopped()).frame.line, lineOf(LOOP, 'spin'));
  });

  it('takes the file from the server that has it, past a silent one and one with another build', async () => {
    const [{ source, full, program }, other] = [release(), release('ab'.repeat(20))];
    const wrong = await mockServer((response) => response.end(readFileSync(other.full)));
    const servers = [
      await mockServer(() => undefined),
      wrong,
      await mockServer((response) => until(() => wrong.asked.length).then(() => response.end(readFileSync(full)))),
    ];
    const client = await clientFor(servers.map(({ url }) => url).join(' '));
    await client.start({ program, args: ['spin'] }, () => breakAt(client, source, 'spin'));
    await client.stopped();
    assert.deepEqual(readFileSync(client.cached), readFileSync(full));
  });

  const FAILURES = {
    'another build': [
      (response) => response.end(readFileSync(release('cd'.repeat(20)).full)),
      /sent a file with another build id/,
    ],
    'a timeout': [() => undefined, /took longer than DEBUGINFOD_TIMEOUT \(1 s\)/],
    'a refusal': [(response) => response.writeHead(403).end(), /answered with status 403/],
    'a broken transfer': [
      (response) => response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy()),
      /failed/,
    ],
  };
  for (const [title, [answer, message]] of Object.entries(FAILURES)) {
    it(`reports ${title}, and keeps nothing of it`, async () => {
      const { url, asked } = await mockServer(answer);
      const client = await clientFor(url, { env: { DEBUGINFOD_TIMEOUT: title === 'a timeout' ? '1' : '90' } });
      await client.start({ program: release().program, args: ['spin'] });
      await until(() => message.test(client.output('console')));
      assert.deepEqual([asked, readdirSync(join(client.cached, '..'))], [[`/buildid/${ID}/debuginfo`], []]);
    });
  }

  it('remembers a 404 for a while', async () => {
    const { url, asked } = await mockServer((response) => response.writeHead(404).end());
    const [{ program }, cache] = [release(), scratchFolder()];
    for (let round = 0; round < 2; round++) {
      const client = await clientFor(url, { cache });
      await client.start({ program, args: ['spin'] });
      await client.event('progressEnd');
      assert.doesNotMatch(client.output('console'), /download/);
    }
    assert.equal(asked.length, 1);
  });

  it('cancels a download from its progress', async () => {
    const { url } = await mockServer((response) =>
      response.writeHead(200, { 'content-length': 1000 }).write(Buffer.alloc(500)),
    );
    const client = await clientFor(url);
    await client.start({ program: release().program, args: ['spin'] });
    const { progressId, percentage } = await client.event('progressUpdate');
    assert.equal(percentage, 50);
    await client.request('cancel', { progressId });
    await client.event('progressEnd');
    assert.equal(existsSync(client.cached), false);
  });
});
