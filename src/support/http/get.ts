// Getting a URL as curl would: with credentials, through proxies and along redirects. Node's `fetch` does only the last.
// Each error's message goes on from the name of the server, and none has a URL in it, since that may hold a password.
import { createReadStream, statSync } from 'node:fs';
import type * as Http from 'node:http';
import { createRequire } from 'node:module';
import type * as Net from 'node:net';
import { unescape } from 'node:querystring';
import { pipeline } from 'node:stream';
import type * as Tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { createGunzip } from 'node:zlib';
import { fail, ignore } from '../errors';
import { bareHost, parseUrl, proxyFor } from './proxies';

export interface Reply {
  readonly status: number;
  readonly headers: Http.IncomingHttpHeaders;
  readonly body: AsyncIterable<Buffer>;
}

type Headers = Readonly<Record<string, string>>;

const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 20;

/** Node takes milliseconds to load its network modules, and few sessions use them. */
const load = (name: string): unknown => createRequire(__filename)(name);

/** `headers` and the credentials in `start` go to its own origin alone. Aborting closes every connection. */
export async function get(start: URL, headers: Headers, signal: AbortSignal): Promise<Reply> {
  if (start.protocol === 'file:') return getFile(fileURLToPath(start), signal);
  let url = start;
  for (let count = 0; count <= MOST_REDIRECTS; count++) {
    const own = url.origin === start.origin ? { ...credentials(start, 'authorization'), ...headers } : {};
    const common = { 'user-agent': 'scopewalk', 'accept-encoding': 'gzip', ...credentials(url, 'authorization') };
    const response = await request(url, { ...common, ...own }, signal);
    const { statusCode: status = 0, headers: answered } = response;
    if (!REDIRECTS.includes(status) || answered.location === undefined) {
      const isCompressed = answered['content-encoding'] === 'gzip';
      return {
        status,
        headers: answered,
        body: isCompressed ? pipeline(response, createGunzip(), (error) => error && ignore(error)) : response,
      };
    }
    response.destroy();
    url = redirected(url, answered.location);
  }
  return fail(`redirected more than ${MOST_REDIRECTS} times`);
}

function getFile(path: string, signal: AbortSignal): Reply {
  const status = statSync(path, { throwIfNoEntry: false });
  async function* body(): AsyncGenerator<Buffer> {
    yield* createReadStream(path, { signal }) as AsyncIterable<Buffer>;
  }
  return { status: status?.isFile() ? 200 : 404, headers: { 'content-length': String(status?.size) }, body: body() };
}

function redirected(from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? parseUrl(new URL(location, from).href) : undefined;
  if (!to || !/^https?:$/.test(to.protocol)) fail('redirected to something other than an HTTP or HTTPS URL');
  return from.protocol === 'https:' && to.protocol === 'http:' ? fail('redirected from HTTPS to plain HTTP') : to;
}

function credentials({ username, password }: URL, header: string): Headers {
  const pair = Buffer.from(`${unescape(username)}:${unescape(password)}`);
  return username || password ? { [header]: `Basic ${pair.toString('base64')}` } : {};
}

async function request(url: URL, given: Headers, signal: AbortSignal): Promise<Http.IncomingMessage> {
  const [proxy, path, headers] = [proxyFor(url), url.pathname + url.search, { host: url.host, ...given }];
  if (!proxy) return send(url, { path, headers, signal });
  const forProxy = credentials(proxy, 'proxy-authorization');
  if (url.protocol === 'http:')
    return send(proxy, { path: url.origin + path, headers: { ...headers, ...forProxy }, signal }).catch(blame(proxy));

  const authority = `${url.hostname}:${url.port || 443}`;
  const connect = { method: 'CONNECT', path: authority, headers: { host: authority, ...forProxy }, signal };
  const { statusCode, socket } = await send(proxy, connect).catch(blame(proxy));
  // We now own the socket, and have to listen for its errors. Once TLS runs over it, the request reports them too.
  socket.on('error', ignore);
  signal.addEventListener('abort', () => socket.destroy());
  if (statusCode !== 200) fail(`cannot be reached: the proxy ${proxy.host} answered with status ${statusCode}`);
  const createConnection = (): Tls.TLSSocket =>
    (load('node:tls') as typeof Tls).connect({ socket, ...identityOf(url) });
  return send(url, { path, headers, signal, agent: undefined, createConnection });
}

function blame(proxy: URL): (error: NodeJS.ErrnoException) => never {
  return (error) => {
    if (error.name === 'AbortError') throw error;
    return fail(`cannot be reached through the proxy ${proxy.host} (${error.code ?? error.message})`);
  };
}

/** The host that the certificate must name. TLS sends no server name for an IP address. */
function identityOf({ hostname }: URL): { host: string; servername: string } {
  const host = bareHost(hostname);
  return { host, servername: (load('node:net') as typeof Net).isIP(host) ? '' : host };
}

function send(to: URL, options: Http.RequestOptions): Promise<Http.IncomingMessage> {
  const client = load(to.protocol === 'https:' ? 'node:https' : 'node:http') as typeof Http;
  return new Promise((resolve, reject) => {
    const outgoing = client.request({ ...identityOf(to), port: to.port, agent: false, ...options }, resolve);
    outgoing.on('connect', resolve).on('error', reject).end();
  });
}
