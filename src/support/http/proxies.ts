// Which proxy a request goes through, by the environment variables that curl reads.
import { createRequire } from 'node:module';
import type * as Net from 'node:net';
import { fail } from '../errors';

/** curl's port for a proxy that is given without one. */
const DEFAULT_PROXY_PORT = '1080';

/** The proxy for a URL, or undefined for a direct connection. */
export function proxyFor({ protocol, hostname }: URL, env = process.env): URL | undefined {
  // `HTTP_PROXY` is not read, because a CGI program gets it from a header of the request.
  const own = protocol === 'https:' ? ['https_proxy', 'HTTPS_PROXY'] : ['http_proxy'];
  const name = [...own, 'all_proxy', 'ALL_PROXY'].find((variable) => env[variable]);
  const exceptions = (env.no_proxy || env.NO_PROXY || '').split(/[\s,]+/).filter(Boolean);
  if (!name || exceptions.some((exception) => covers(exception, bareHost(hostname)))) return undefined;

  const written = env[name]!.trim();
  const text = written.includes('://') ? written : `http://${written}`;
  const proxy = parseUrl(text) ?? fail(`cannot be reached, because ${name} is not a URL`);
  if (!/^https?:$/.test(proxy.protocol)) fail(`cannot be reached, because ${name} names no HTTP or HTTPS proxy`);
  if (proxy.protocol === 'http:' && !/:\d+\/?$/.test(text)) proxy.port ||= DEFAULT_PROXY_PORT;
  return proxy;
}

/**
 * Returns undefined for text that is no URL, and for a URL whose password has an unescaped `/`, `?` or `#`. The start
 * of such a password would be taken for a port, and so appear in messages.
 */
export function parseUrl(text: string): URL | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isCutShort =
    url?.host && /^[^/]*\/\/[^/?#]*:[^/?#]*[/?#].*@/.test(text) && /@[^/]/.test(url.pathname + url.search + url.hash);
  return isCutShort ? undefined : url;
}

/** A host's name in lower case, without the brackets of an IPv6 address or the dot of the DNS root. */
export function bareHost(host: string): string {
  return host
    .replace(/^\[(.*)\]$/, '$1')
    .replace(/\.$/, '')
    .toLowerCase();
}

/** An exception is `*`, a domain with all below it, or an address with an optional length of prefix. */
function covers(exception: string, host: string): boolean {
  const { BlockList, isIP } = createRequire(__filename)('node:net') as typeof Net;
  const [name, bits] = exception.split('/') as [string, string?];
  const listed = bareHost(name).replace(/^\./, '');
  const version = isIP(host);
  if (exception === '*' || !version) return exception === '*' || host === listed || host.endsWith(`.${listed}`);
  const [family, width] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const prefix = Number(bits ?? width);
  if (isIP(listed) !== version || !Number.isInteger(prefix) || prefix < 0 || prefix > width) return false;
  const addresses = new BlockList();
  addresses.addSubnet(listed, prefix, family);
  return addresses.check(host, family);
}
