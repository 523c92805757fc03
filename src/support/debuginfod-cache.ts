// The cache that debuginfod clients share, as debuginfod-client-config(7) places it.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { cacheHome } from './cache';

const DEFAULT_MISS_SECONDS = 600;

function folder(): string {
  const deprecated = join(homedir(), '.debuginfod_client_cache');
  return (
    process.env.DEBUGINFOD_CACHE_PATH || (existsSync(deprecated) ? deprecated : join(cacheHome(), 'debuginfod_client'))
  );
}

/** Where the cache keeps a file of the build with this hexadecimal id. */
export function clientCachePath(buildId: string, name = 'debuginfo'): string {
  return join(folder(), buildId, name);
}

/** An empty file records a miss: no server had the file. Clients trust that for `cache_miss_s` seconds. */
export function stateInCache(path: string): 'present' | 'missed' | 'unknown' {
  const status = existsSync(path) ? statSync(path) : undefined;
  if (!status) return 'unknown';
  if (status.size > 0) return 'present';
  const setting = join(folder(), 'cache_miss_s');
  const seconds = existsSync(setting) ? parseInt(readFileSync(setting, 'utf8')) : DEFAULT_MISS_SECONDS;
  return Date.now() - status.mtimeMs < seconds * 1000 ? 'missed' : 'unknown';
}
