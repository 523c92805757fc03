// What the environment says to a debuginfod client, as debuginfod-client-config(7) describes it.
import { readFileSync } from 'node:fs';
import { fileError } from '../../support/errors';
import { parseUrl } from '../../support/http/proxies';

export type Server =
  /** `name` is what messages call it, since its `prefix` may hold a password. */
  | { readonly name: string; readonly prefix: string; readonly needsSignature: boolean }
  /** An entry that cannot be used. `problem` is the rest of a sentence that starts with `name`. */
  | { readonly name: string; readonly problem: string };

/**
 * Parses DEBUGINFOD_URLS. A word `ima:…` names no server: it says whether the servers after it must sign their files.
 */
export function debuginfodServers(urls = process.env.DEBUGINFOD_URLS ?? ''): Server[] {
  const servers = new Map<string, Server>();
  let policy = 'ima:ignore';
  for (const [index, word] of urls.trim().split(/\s+/).entries()) {
    if (/^ima:[a-z]*$/i.test(word)) policy = word;
    else if (word) servers.set(`${policy} ${word}`, serverAt(word, index, policy));
  }
  return [...servers.values()];
}

function serverAt(word: string, index: number, policy: string): Server {
  const url = parseUrl(/^file:|:\/\//i.test(word) ? word : `http://${word}`);
  if (!url || !/^(https?|file):$/.test(url.protocol))
    return { name: `word ${index + 1} of DEBUGINFOD_URLS`, problem: 'is not an http, https or file URL' };
  const name = url.host || url.pathname;
  if (policy !== 'ima:ignore' && policy !== 'ima:enforcing')
    return { name, problem: `was not asked, because the policy ${policy} is unknown` };
  return { name, prefix: url.href.replace(/(\/buildid)?\/*$/, ''), needsSignature: policy === 'ima:enforcing' };
}

/** The lines `Name: value` of `DEBUGINFOD_HEADERS_FILE`. */
export function extraHeaders(): Record<string, string> {
  const path = process.env.DEBUGINFOD_HEADERS_FILE;
  try {
    const lines = path ? readFileSync(path, 'latin1').matchAll(/^([\w-]+):[ \t]*(\S.*?)[ \t]*$/gm) : [];
    return Object.fromEntries([...lines].map(([, name, value]) => [name.toLowerCase(), value]));
  } catch (error) {
    throw fileError(`${path}, which DEBUGINFOD_HEADERS_FILE names,`, error);
  }
}

export function numberSetting(name: string): number | undefined {
  const value = parseInt(process.env[name] ?? '');
  return Number.isNaN(value) ? undefined : value;
}
