// Fetching what a session lacks from debuginfod, in the background.
import { createHash } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { readFile } from 'node:fs/promises';
import { basename, isAbsolute } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ElfFile } from '../../elf/elf-file';
import { buildIdOf, sharedFileLinkOf } from '../../elf/notes';
import type { Thread } from '../../frames/thread';
import { cached } from '../../support/collections';
import { clientCachePath } from '../../support/debuginfod-cache';
import { attempt, fail, messageOf, type Warn } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';
import type { Symtab } from '../../symtab/symtab';
import { download, escapePath, type Query } from './client';
import { debuginfodServers } from './settings';

/** One file that is being fetched from debuginfod. */
export class Download extends EventEmitter<{ progress: [received: number, total: number | undefined]; end: [] }> {
  /** @internal */
  readonly canceller = new AbortController();

  /** @internal */
  constructor(readonly title: string) {
    super();
  }

  cancel(): void {
    this.canceller.abort();
  }
}

export interface DownloadListener {
  readonly warn: Warn;
  started(download: Download): void;
  /** The objfile's debug file is in the cache. */
  arrived(objfile: Objfile): void;
}

/** How long a start waits for a server that sends nothing, and how long at most for one that does. */
const SILENCE_MS = 500;
const LONGEST_WAIT_MS = 3000;
/** How many frames of a stack an editor shows at first. */
const SHOWN_FRAMES = 20;

export class Downloads {
  private readonly asked = new WeakMap<Objfile, Promise<void>>();
  private readonly active = new Set<Download>();
  private readonly isEnabled = debuginfodServers().length > 0;
  private lastProgressAt = 0;

  constructor(private readonly listener: DownloadListener) {}

  /** The user's own modules are fetched as they are loaded, since breakpoints wait for them. */
  forLoaded(objfiles: readonly Objfile[]): Promise<unknown> {
    return Promise.all(
      objfiles.flatMap((objfile) => (this.isEnabled && !objfile.isSystem ? [this.debugFileOf(objfile)] : [])),
    );
  }

  /** The system's modules are fetched once the program has stopped in them. */
  forStack(thread: Thread): void {
    for (let level = 0; this.isEnabled && level < SHOWN_FRAMES; level++) {
      const objfile = attempt(() => thread.frameAt(level)?.objfile);
      if (objfile) void this.debugFileOf(objfile);
    }
  }

  /** Gives a quick server the chance to deliver before the program runs past the first breakpoint. */
  async briefly(work: Promise<unknown>): Promise<void> {
    const start = performance.now();
    const isWorthIt = (): boolean =>
      performance.now() - Math.max(start, this.lastProgressAt) < SILENCE_MS &&
      performance.now() - start < LONGEST_WAIT_MS;
    const finished = work.then(() => true);
    while (this.active.size > 0 && !(await Promise.race([finished, sleep(20, false)])) && isWorthIt());
  }

  /** Undefined where there is no server to ask, or no way to name the file to one. */
  sourceOf(symtab: Symtab): ((cancelled?: AbortSignal) => Promise<Buffer>) | undefined {
    const { buildPath, objfile } = symtab;
    const id = this.isEnabled && isAbsolute(buildPath) ? objfile.buildId : undefined;
    if (!id) return undefined;
    // The path comes from the binary and cannot be trusted, so the cache names the file by a hash of it.
    const cachePath = clientCachePath(id, `source-${createHash('sha256').update(buildPath).digest('hex')}`);
    const query = { route: `/buildid/${id}/source${escapePath(buildPath)}`, cachePath };
    return async (cancelled) => {
      const isFound = await this.fetch(basename(buildPath), query, cancelled).catch((error: unknown) =>
        fail(`${buildPath} could not be downloaded: ${messageOf(error)}.`),
      );
      return isFound ? readFile(cachePath) : fail(`No debuginfod server has ${buildPath}.`);
    };
  }

  cancelAll(): void {
    for (const item of this.active) item.cancel();
  }

  private debugFileOf(objfile: Objfile): Promise<void> {
    return cached(this.asked, objfile, async () => {
      const { buildId, debugFilename, filename } = objfile;
      const title = `debug information for ${basename(filename)}`;
      if (debugFilename || !buildId || !isAbsolute(filename)) return;
      try {
        if (!(await this.fetchDebugFile(title, buildId))) return;
        const sharedId = withElf(clientCachePath(buildId), (file) => sharedFileLinkOf(file)?.id);
        if (sharedId) await this.fetchDebugFile(`shared ${title}`, sharedId);
        if (objfile.isValid()) this.listener.arrived(objfile);
      } catch (error) {
        if ((error as Error).name !== 'AbortError')
          this.listener.warn(`The ${title} could not be downloaded: ${messageOf(error).replace(/\.$/, '')}.`);
      }
    });
  }

  private fetchDebugFile(title: string, id: string): Promise<boolean> {
    const check = (path: string): void => {
      if (attempt(() => withElf(path, buildIdOf)) !== id) fail('sent a file with another build id');
    };
    return this.fetch(title, { route: `/buildid/${id}/debuginfo`, cachePath: clientCachePath(id), check });
  }

  private async fetch(
    title: string,
    query: Omit<Query, 'cancelled' | 'onProgress'>,
    cancelled?: AbortSignal,
  ): Promise<boolean> {
    const item = new Download(title);
    const onProgress: Query['onProgress'] = (received, total) => {
      this.lastProgressAt = performance.now();
      item.emit('progress', received, total);
    };
    cancelled?.addEventListener('abort', () => item.cancel());
    this.active.add(item);
    this.listener.started(item);
    try {
      return await download({ ...query, onProgress, cancelled: item.canceller.signal });
    } finally {
      this.active.delete(item);
      item.emit('end');
    }
  }
}

function withElf<T>(path: string, use: (file: ElfFile) => T): T {
  const file = new ElfFile(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}
