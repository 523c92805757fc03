const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const { copyFileSync } = require('node:fs');
const http = require('node:http');
const https = require('node:https');
const { join } = require('node:path');
const { COMMAND, newClient } = require('../support/client');
const { fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');

const LOOP = 'run-control/loop.c';
const ID = '0123456789abcdef0123456789abcdef01234567';
/** Every kind of character that a URL gives a meaning to. */
const SOURCE_NAME = 'a b+c#d?é%20.c';

const WITHOUT_PROXIES = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name)));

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
    env: { ...WITHOUT_PROXIES, DEBUGINFOD_URLS: urls, XDG_CACHE_HOME: cache, ...env },
  });
  await client.initialize({ supportsProgressReporting: true });
  return Object.assign(client, { cached: join(cache, 'debuginfod_client', ID, 'debuginfo'), cache });
}

const breakAt = (client, path, mark) =>
  client.request('setBreakpoints', { source: { path }, breakpoints: [{ line: lineOf(LOOP, mark) }] });

/** A stand-in for what the real server cannot be made to do. With a key and a certificate it speaks TLS. */
async function mockServer(answer, tls) {
  const asked = [];
  const server = (tls ? https : http).createServer(
    { ...tls },
    (request, response) => (asked.push(request.url), answer(response, request)),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => void server.close().closeAllConnections());
  return { url: `http${tls ? 's' : ''}://127.0.0.1:${server.address().port}`, asked, server };
}

module.exports = { breakAt, clientFor, ID, LOOP, mockServer, release, SOURCE_NAME };
