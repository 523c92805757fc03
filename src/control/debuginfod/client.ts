// A client of the debuginfod web interface (debuginfod(8)). It asks only the servers in DEBUGINFOD_URLS.
import { type KeyObject, randomUUID } from 'node:crypto';
import { mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { stateInCache } from '../../support/debuginfod-cache';
import { DebuggerError, fail, ignore, messageOf } from '../../support/errors';
import { get, type Reply } from '../../support/http/get';
import { debuginfodServers, extraHeaders, numberSetting, type Server } from './settings';
import { checkSignature, trustedKeys } from './ima-signature';

export interface Query {
  /** What follows a server's URL, already escaped. */
  readonly route: string;
  readonly cachePath: string;
  readonly cancelled: AbortSignal;
  onProgress(received: number, total: number | undefined): void;
  /** Throws if the file is not the one that was asked for. */
  check?(path: string): void;
}

const DEFAULT_TIMEOUT_SECONDS = 90;
/** A server has until the timeout to send this much. */
const COMMENCED = 100 * 1024;

class NotFound extends DebuggerError {}

/** All but RFC 3986's unreserved characters are escaped. */
export function escapePath(path: string): string {
  return [...Buffer.from(path)]
    .map((byte) =>
      /[\w.~/-]/.test(String.fromCharCode(byte))
        ? String.fromCharCode(byte)
        : `%${byte.toString(16).padStart(2, '0').toUpperCase()}`,
    )
    .join('');
}

/** Resolves with whether the file is in the cache now. It rejects if a server that may have had it failed. */
export async function download(query: Query): Promise<boolean> {
  const state = stateInCache(query.cachePath);
  if (state !== 'unknown') return state === 'present';
  await mkdir(dirname(query.cachePath), { recursive: true, mode: 0o700 });
  const headers = extraHeaders();
  const done = new AbortController();
  // All servers are asked at once, so that a slow one delays nothing. Those that have the file then take turns to send
  // it, until one succeeds.
  let turn = Promise.resolve();
  const tries = debuginfodServers().map(async (server) => {
    const limits = new TimeLimits(AbortSignal.any([query.cancelled, done.signal]));
    try {
      const response = await ask(server, query, headers, limits);
      const own = turn.then(() => save(response, query, limits));
      turn = own.then(() => done.abort(), ignore);
      await own;
    } catch (error) {
      throw error instanceof NotFound
        ? error
        : new DebuggerError(`${server.name} ${reasonOf(limits.signal.aborted ? limits.signal.reason : error)}`);
    } finally {
      limits.end();
    }
  });
  const outcomes = await Promise.allSettled(tries);
  if (outcomes.some(({ status }) => status === 'fulfilled')) return true;
  query.cancelled.throwIfAborted();
  const failures = outcomes.flatMap((outcome) =>
    outcome.status === 'rejected' && !(outcome.reason instanceof NotFound) ? [messageOf(outcome.reason)] : [],
  );
  if (failures.length) fail(failures.join('; '));
  // An empty file records that no server has it.
  await rm(query.cachePath, { force: true });
  await writeFile(query.cachePath, '', { mode: 0o600, flag: 'a' });
  return false;
}

/** A server's answer, with the keys that it must be signed by, if any. */
type Offer = Reply & { readonly keys?: readonly KeyObject[] };

async function ask(
  server: Server,
  { route }: Query,
  headers: Record<string, string>,
  { signal }: TimeLimits,
): Promise<Offer> {
  if ('problem' in server) fail(server.problem);
  const keys = server.needsSignature ? trustedKeys() : undefined;
  const reply = await get(new URL(server.prefix + route), headers, signal);
  if (reply.status === 404) throw new NotFound();
  return reply.status === 200 ? { ...reply, keys } : fail(`answered with status ${reply.status}`);
}

async function save({ body, headers, keys }: Offer, query: Query, limits: TimeLimits): Promise<void> {
  limits.signal.throwIfAborted();
  const total = Number(headers['x-debuginfod-size'] ?? headers['content-length']) || undefined;
  const largest = numberSetting('DEBUGINFOD_MAXSIZE') || Infinity;
  const temporary = `${query.cachePath}.${randomUUID()}`;
  const file = await open(temporary, 'wx', 0o600);
  try {
    let received = 0;
    for await (const chunk of body) {
      if (Math.max((received += chunk.length), total ?? 0) > largest) fail('has a file larger than DEBUGINFOD_MAXSIZE');
      if (received >= COMMENCED) limits.commenced();
      await file.appendFile(chunk);
      query.onProgress(received, total);
    }
    if (keys) await checkSignature(temporary, headers['x-debuginfod-imasignature'], keys);
    query.check?.(temporary);
    await rename(temporary, query.cachePath);
  } finally {
    await file.close();
    await rm(temporary, { force: true });
  }
}

/** The time limits on one server. */
class TimeLimits {
  readonly signal: AbortSignal;
  private readonly own = new AbortController();
  private readonly timers = [
    this.limit('DEBUGINFOD_TIMEOUT', DEFAULT_TIMEOUT_SECONDS),
    this.limit('DEBUGINFOD_MAXTIME', 0),
  ];

  constructor(cancelled: AbortSignal) {
    this.signal = AbortSignal.any([cancelled, this.own.signal]);
  }

  commenced(): void {
    clearTimeout(this.timers[0]);
  }

  end(): void {
    for (const timer of this.timers) clearTimeout(timer);
    this.own.abort();
  }

  private limit(name: string, otherwise: number): NodeJS.Timeout | undefined {
    const seconds = numberSetting(name) ?? otherwise;
    const expire = (): void => this.own.abort(new DebuggerError(`took longer than ${name} (${seconds} s)`));
    return seconds > 0 ? setTimeout(expire, Math.min(seconds * 1000, 2 ** 31 - 1)) : undefined;
  }
}

function reasonOf(error: unknown): string {
  return error instanceof DebuggerError
    ? error.message
    : `failed (${messageOf(error) || (error as NodeJS.ErrnoException).code})`;
}
