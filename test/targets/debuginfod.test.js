const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { copyFileSync, existsSync, readdirSync, readFileSync } = require('node:fs');
const { createServer } = require('node:http');
const { join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');
const { start, until } = require('../support/processes');
const { needs } = require('../support/tools');

const LOOP = 'run-control/loop.c';
const ID = '0123456789abcdef0123456789abcdef01234567';
/** Every kind of character that a URL gives a meaning to. */
const SOURCE_NAME = 'a b+c#d?é%20.c';

/** A stripped program, and a folder that has its source and its debug file. */
function release(id = ID) {
  const [served, shipped] = [scratchFolder('served'), scratchFolder('shipped')];
  const [source, full, program] = [join(served, SOURCE_NAME), join(served, 'full'), join(shipped, 'program')];
  copyFileSync(fixture(LOOP), source);
  execFileSync('gcc', ['-g', `-Wl,--build-id=0x${id}`, '-o', full, source]);
  execFileSync('strip', ['-o', program, full]);
  return { served, source, full, program };
}

/** An adapter with a cache of its own. */
async function clientFor(urls, { prefix = [], cache = scratchFolder('cache'), env } = {}) {
  const client = newClient([...prefix, process.execPath, COMMAND, 'dap'], {
    env: { ...process.env, DEBUGINFOD_URLS: urls, XDG_CACHE_HOME: cache, ...env },
  });
  await client.initialize({ supportsProgressReporting: true });
  return Object.assign(client, { cached: join(cache, 'debuginfod_client', ID, 'debuginfo'), cache });
}

const breakAt = (client, path, mark) =>
  client.request('setBreakpoints', { source: { path }, breakpoints: [{ line: lineOf(LOOP, mark) }] });

/** A stand-in for what the real server cannot be made to do. */
async function mockServer(answer) {
  const asked = [];
  const server = createServer((request, response) => (asked.push(request.url), answer(response, request)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, asked };
}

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
      env: { ...process.env, DEBUGINFOD_URLS: url, XDG_CACHE_HOME: cache },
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
    'a redirect': [(response) => response.writeHead(302, { location: '/elsewhere' }).end(), /answered with status 302/],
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
