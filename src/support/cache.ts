// What Scopewalk keeps between runs. All of it can be thrown away, so a failure here changes only the speed.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';

export function cacheHome(): string {
  const chosen = process.env.XDG_CACHE_HOME;
  return chosen && isAbsolute(chosen) ? chosen : join(homedir(), '.cache');
}

/** `key` often comes from a binary, so it is held to characters that cannot leave the folder. */
export function cachePath(kind: string, key: string): string {
  return join(cacheHome(), 'scopewalk', kind, key.replace(/[^\w-]/g, '_').slice(0, 200));
}

/** Marks an entry as in use, which keeps it longest. */
export function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // A cache that cannot be written is still good to read.
  }
}

/**
 * Has `write` fill a temporary file, and then puts that at `path`, so that nobody sees it half done. The entries used
 * least recently then go until the folder is within `mostBytes`. Returns false if the cache cannot be written.
 */
export function store(path: string, mostBytes: number, write: (temporary: string) => void): boolean {
  const temporary = `${path}.${randomBytes(6).toString('hex')}`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    write(temporary);
    renameSync(temporary, path);
    trim(dirname(path), mostBytes);
    return true;
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary, { force: true });
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return false;
  }
}

function trim(folder: string, mostBytes: number): void {
  const entries = readdirSync(folder).flatMap((name) => {
    const status = statSync(join(folder, name), { throwIfNoEntry: false });
    return status ? [{ path: join(folder, name), size: status.size, used: status.mtimeMs }] : [];
  });
  let total = 0;
  for (const [index, { path, size }] of entries.sort((a, b) => b.used - a.used).entries()) {
    if ((total += size) > mostBytes && index > 0) rmSync(path, { force: true });
  }
}
