// What Scopewalk keeps between runs. All of it can be thrown away, so a failure here changes only the speed.
import { mkdirSync, readdirSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { ignore } from './errors';

export function cacheHome(): string {
  const chosen = process.env.XDG_CACHE_HOME;
  return chosen && isAbsolute(chosen) ? chosen : join(homedir(), '.cache');
}

/** `key` often comes from a binary, so it is held to characters that cannot leave the folder. */
export function cachePath(kind: string, key: string): string {
  return join(cacheHome(), 'scopewalk', kind, key.replace(/[^\w-]/g, '_').slice(0, 200));
}

/** Runs some work on files. If a system call fails, the reason goes to the trace, and the result is undefined. */
export function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return ignore(error);
  }
}

/** As `unlessRefused`, for work that has no result. Returns whether it was done. */
export function succeeds(work: () => void): boolean {
  const isDone = unlessRefused(() => {
    work();
    return true;
  });
  return isDone ?? false;
}

/** Marks an entry as just used, so that it is evicted last. This may fail, since a read-only cache is still useful. */
export function touch(path: string): void {
  unlessRefused(() => utimesSync(path, new Date(), new Date()));
}

/** An entry that is written under a temporary name, so that nobody sees it half done. */
export class Draft {
  readonly temporary: string;

  private constructor(readonly path: string) {
    this.temporary = `${path}.${process.pid}.${Math.random().toString(36).slice(2)}`;
  }

  /** Returns undefined if the entry's folder cannot be made. */
  static begin(path: string): Draft | undefined {
    return succeeds(() => mkdirSync(dirname(path), { recursive: true, mode: 0o700 })) ? new Draft(path) : undefined;
  }

  /**
   * Renames the draft to its real name, and evicts the least recently used entries until the folder fits `mostBytes`.
   */
  publish(mostBytes: number): boolean {
    const isPublished = succeeds(() => renameSync(this.temporary, this.path));
    if (isPublished) unlessRefused(() => trim(dirname(this.path), mostBytes));
    else this.discard();
    return isPublished;
  }

  discard(): void {
    unlessRefused(() => rmSync(this.temporary, { force: true }));
  }
}

/** Has `write` fill a draft, and publishes it. Returns false if the cache cannot be written. */
export function store(path: string, mostBytes: number, write: (temporary: string) => void): boolean {
  const draft = Draft.begin(path);
  if (!draft) return false;
  try {
    return succeeds(() => write(draft.temporary)) && draft.publish(mostBytes);
  } finally {
    draft.discard();
  }
}

function trim(folder: string, mostBytes: number): void {
  const entries = readdirSync(folder).flatMap((name) => {
    const status = statSync(join(folder, name), { throwIfNoEntry: false });
    return status?.isFile() ? [{ path: join(folder, name), size: status.size, used: status.mtimeMs }] : [];
  });
  let total = 0;
  for (const [index, { path, size }] of entries.sort((a, b) => b.used - a.used).entries()) {
    if ((total += size) > mostBytes && index > 0) rmSync(path, { force: true });
  }
}
