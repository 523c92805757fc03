// The forms that DEBUGINFOD_URLS takes, and the ways to a server. Every server and proxy here is on the loopback interface.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { connect } = require('node:net');
const { join } = require('node:path');
const { gzipSync } = require('node:zlib');
const { scratchFolder } = require('../support/fixtures');
const { afterTest } = require('../support/hooks');
const { needs } = require('../support/tools');
const { clientFor, ID, mockServer, release } = require('./debuginfod-support');

const ROUTE = `/buildid/${ID}/debuginfo`;
const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`;
const status = (code, headers) => (response) => response.writeHead(code, headers).end();
const withUser = (url, user) => url.replace('://', `://${user}@`);

/** A key, and a certificate for the loopback address, in a folder of their own. */
function certificate(kind = ['ec', '-pkeyopt', 'ec_paramgen_curve:P-256']) {
  const folder = scratchFolder('certificate');
  const [keyPath, path] = [join(folder, 'private.key'), join(folder, 'public.pem')];
  const subject = ['-subj', '/CN=test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync(
    'openssl',
    ['req', '-x509', '-nodes', '-newkey', ...kind, ...subject, '-keyout', keyPath, '-out', path],
    { stdio: 'ignore' },
  );
  return { folder, keyPath, path, tls: { key: readFileSync(keyPath), cert: readFileSync(path) } };
}

describe('DEBUGINFOD_URLS', () => {
  let built, file;
  before(() => void (file = readFileSync((built = release()).full)));
  const serve = (response) => response.end(file);

  /** Gives `fetched`, `missing`, or why the download failed. No message may hold a password. */
  async function outcome(urls, env, config) {
    const client = await clientFor(urls, { env });
    await client.start({ program: built.program, args: ['spin'], ...config });
    await client.event('progressEnd');
    await client.request('threads');
    assert.doesNotMatch(JSON.stringify(client.messages), /secret/);
    const failure = /could not be downloaded: (.*)/.exec(client.output('console'))?.[1];
    const isFetched = existsSync(client.cached) && readFileSync(client.cached).equals(file);
    assert.ok(!(isFetched && failure), failure);
    return failure ?? (isFetched ? 'fetched' : 'missing');
  }

  it('sends a user and a password, and shows the password nowhere', async () => {
    const { url } = await mockServer((response, { headers }) =>
      (headers.authorization === basic('reader:top/secret') ? serve : status(401))(response),
    );
    const urls = withUser(url, 'reader:top%2Fsecret');
    assert.equal(await outcome(urls, {}, { trace: true, env: { DEBUGINFOD_URLS: urls } }), 'fetched');
    assert.match(await outcome(withUser(url, 'reader:no-secret')), /^127\.0\.0\.1:\d+ answered with status 401/);
    const malformed = `${withUser(url, 'reader:top/secret')} ${withUser(url, `${new URL(url).host}/secret`)} ${urls.replace('http', 'ftp')}`;
    assert.match(await outcome(malformed), /^(word \d of DEBUGINFOD_URLS is not an http, https or file URL[;.] ?){3}$/);
  });

  it('takes a bare host, a path that ends in /buildid/, a folder, and a packed answer', async () => {
    const { url, asked } = await mockServer((response) =>
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(file)),
    );
    assert.equal(await outcome(`${url.replace('http://', '')}/tools/buildid/`), 'fetched');
    assert.deepEqual(asked, [`/tools${ROUTE}`]);
    const folder = scratchFolder();
    assert.equal(await outcome(`file://${folder}`), 'missing');
    mkdirSync(join(folder, ROUTE, '..'), { recursive: true });
    copyFileSync(built.full, join(folder, ROUTE));
    assert.equal(await outcome(`file://${folder}/`), 'fetched');
  });

  it('follows redirects, and keeps the credentials and the headers from another server', async () => {
    const seen = [];
    const noting = (answer) => (response, request) => {
      seen.push([request.headers.authorization, request.headers['x-team']]);
      answer(response, request);
    };
    const far = await mockServer(noting(serve));
    const near = await mockServer(
      noting((response, { url }) => status(302, { location: url === ROUTE ? far.url + ROUTE : ROUTE })(response)),
    );
    const DEBUGINFOD_HEADERS_FILE = join(scratchFolder(), 'headers');
    writeFileSync(DEBUGINFOD_HEADERS_FILE, '\nX-Team: tools\n');
    assert.equal(await outcome(`${withUser(near.url, 'a:secret')}/moved`, { DEBUGINFOD_HEADERS_FILE }), 'fetched');
    const own = [basic('a:secret'), 'tools'];
    assert.deepEqual(seen, [own, own, [undefined, undefined]]);
  });

  it('follows no redirect for ever, to a file, or out of TLS', async function () {
    needs(this, 'openssl');
    const { tls, path } = certificate();
    const via = async (location, secure) =>
      outcome((await mockServer(status(301, { location }), secure)).url, { NODE_EXTRA_CA_CERTS: path });
    assert.match(await via('/again'), /redirected more than 20 times/);
    assert.match(await via(`file://${built.full}`), /something other than an HTTP or HTTPS URL/);
    assert.match(await via((await mockServer(serve)).url, tls), /from HTTPS to plain HTTP/);
  });

  it('goes through http_proxy, unless no_proxy lists the host', async () => {
    const { url } = await mockServer(status(403));
    const proxy = await mockServer((response, { headers }) =>
      (headers['proxy-authorization'] === basic('me:secret') ? serve : status(407))(response),
    );
    const http_proxy = withUser(proxy.url, 'me:secret');
    assert.equal(await outcome(url, { http_proxy, no_proxy: '127.0.0.2, 0.0.1' }), 'fetched');
    assert.equal(await outcome(url, { ALL_PROXY: http_proxy.replace('http://', '') }), 'fetched');
    assert.deepEqual(proxy.asked, [url + ROUTE, url + ROUTE]);
    for (const no_proxy of ['*', 'localhost,127.0.0.0/8'])
      assert.match(await outcome(url, { http_proxy, no_proxy }), /answered with status 403/);
    assert.match(
      await outcome(url, { http_proxy: http_proxy.replace('http', 'socks5') }),
      /names no HTTP or HTTPS proxy/,
    );
    proxy.server.close();
    assert.match(await outcome(url, { http_proxy }), /through the proxy 127\.0\.0\.1:\d+ \(ECONNREFUSED\)/);
  });

  it('tunnels through https_proxy, and still checks the certificate', async function () {
    needs(this, 'openssl');
    const { tls, path } = certificate();
    const [{ url, server }, proxy] = [await mockServer(serve, tls), await mockServer(status(405))];
    const tunnels = [];
    proxy.server.on('connect', (request, near) => {
      tunnels.push(request.url);
      const far = connect(server.address().port, '127.0.0.1', () => near.write('HTTP/1.1 200 OK\r\n\r\n'));
      for (const socket of [near, far]) (afterTest(() => void socket.destroy()), socket.on('error', () => undefined));
      near.pipe(far).pipe(near);
    });
    assert.equal(await outcome(url, { https_proxy: proxy.url, NODE_EXTRA_CA_CERTS: path }), 'fetched');
    assert.match(await outcome(url, { HTTPS_PROXY: proxy.url }), /self-signed certificate/);
    assert.deepEqual(tunnels, Array(2).fill(new URL(url).host));
  });

  it('takes a policy for no server, and asks none whose policy it cannot meet', async () => {
    const [lacking, having] = [await mockServer(status(404)), await mockServer(serve)];
    assert.equal(await outcome(`ima:ignore ${lacking.url}`), 'missing');
    assert.match(await outcome(`ima:enforcing ${having.url}`), /was not asked: ima:enforcing demands a signature/);
    assert.match(await outcome(`ima:lenient ${having.url}`), /the policy ima:lenient is unknown/);
    assert.deepEqual(having.asked, []);
    assert.equal(await outcome(`ima:enforcing ${lacking.url} ima:ignore ${having.url}`), 'fetched');
  });

  it('under ima:enforcing, uses only a file that a trusted key has signed', async function () {
    needs(this, 'openssl', 'evmctl');
    const [rsa, curve, stranger] = [certificate(['rsa:2048']), certificate(), certificate()];
    execFileSync('openssl', ['x509', '-in', curve.path, '-outform', 'der', '-out', join(rsa.folder, 'curve.der')]);
    const signature = ({ keyPath }, path = built.full) => {
      execFileSync('evmctl', ['ima_sign', '--sigfile', '-n', '-a', 'sha256', '--key', keyPath, path], {
        stdio: 'ignore',
      });
      return { 'x-debuginfod-imasignature': readFileSync(`${path}.sig`, 'hex') };
    };
    const signed = async (headers) => {
      const { url } = await mockServer((response) => response.writeHead(200, headers).end(file));
      return outcome(`ima:enforcing ${url}`, { DEBUGINFOD_IMA_CERT_PATH: `/no/such:${rsa.folder}` });
    };
    assert.equal(await signed(signature(rsa)), 'fetched');
    assert.equal(await signed(signature(curve)), 'fetched');
    assert.match(await signed({}), /sent no signature/);
    assert.match(await signed({ 'x-debuginfod-imasignature': '03' }), /a kind of signature that is not accepted/);
    for (const headers of [signature(stranger), signature(rsa, built.program)])
      assert.match(await signed(headers), /no certificate in DEBUGINFOD_IMA_CERT_PATH confirms/);
  });
});
