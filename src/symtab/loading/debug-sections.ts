// The DWARF sections of one file. A read that would have to unpack a large one waits for that in the background.
import type { ScanInput, SharedSections } from '../../dwarf/index/scan-file';
import type { Section } from '../../elf/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { LARGE_SECTION, type SectionReader } from '../../elf/section-reader';
import { newCounter } from '../../elf/shared-section';
import type { SparseSection } from '../../elf/sparse-section';
import { cached } from '../../support/collections';
import { attempt, fail } from '../../support/errors';
import { giveWay, waitFor } from '../../support/not-ready';
import { runInWorker } from '../../support/worker-task';
import type { Background } from './background';

/** What a stop reads besides `.debug_info`, with the most urgent first. */
const FOR_STOPPING = [
  '.debug_abbrev',
  '.debug_str',
  '.debug_str_offsets',
  '.debug_line',
  '.debug_rnglists',
  '.debug_ranges',
  '.debug_loclists',
  '.debug_loc',
];

export class DebugSections {
  private readonly sparseSections = new Map<string, SparseSection | undefined>();

  constructor(
    readonly file: ElfFile,
    private readonly background: Background,
    /** Hears that a slow `.debug_info` is being unpacked, so that it can be indexed on the way. */
    private readonly onUnpacking?: () => void,
  ) {}

  section(name: string): Section | undefined {
    const reader = this.file.reader(name);
    if (reader?.isSlow && !this.background.hasEnded(reader)) waitFor(() => this.waitForSection(name, reader));
    else if (reader?.needsUnpacking && reader.size >= LARGE_SECTION) giveWay();
    return this.file.section(name);
  }

  sparse(name: string): SparseSection | undefined {
    return cached(this.sparseSections, name, () => this.file.reader(name)?.sparse());
  }

  isSlow(name: string): boolean {
    return attempt(() => this.file.reader(name)?.isSlow) ?? false;
  }

  /** The size after unpacking, or 0 if there is no such section. */
  sizeOf(name: string): number {
    return attempt(() => this.file.reader(name)?.size) ?? 0;
  }

  /** All of what an earlier run has cached about this file under `name`, unless it is missing or damaged. */
  fromCache(name: string): Buffer | undefined {
    const entry = this.file.fromCache(name);
    const bytes = entry && Buffer.allocUnsafeSlow(entry.size);
    return bytes && entry.readInto(bytes, 0) ? bytes : undefined;
  }

  /** Starts to unpack those of the sections that need it, one after another. */
  async unpack(names: readonly string[]): Promise<void> {
    for (const name of names) {
      const reader = this.file.reader(name);
      if (reader && attempt(() => reader.needsUnpacking) && !(await this.prepare(reader))) return;
    }
  }

  /** Starts to unpack all that a stop reads. `.debug_info` takes longest, so it has a core, and the rest share one. */
  unpackForStopping(): void {
    void this.unpack(['.debug_info']);
    void this.unpack(FOR_STOPPING);
  }

  /** Hands sections to a worker. `isSound` resolves to whether they could all be unpacked. */
  share(names: readonly string[]): { sections: SharedSections; isSound: Promise<boolean> } {
    const readers = names.flatMap((name) => {
      if (!this.file.header(name)) return [];
      return { name, reader: this.file.reader(name) ?? fail(`${this.file.path} has several sections named ${name}.`) };
    });
    const shared = readers.map(({ name, reader }) => ({ name, reader, section: reader.share() }));
    const preparing = shared.filter(({ section }) => 'memory' in section).map(({ reader }) => this.prepare(reader));
    const isSound = new Promise<boolean>((resolve, reject) => {
      for (const one of preparing) one.then((isDone) => isDone || resolve(false), reject);
      Promise.all(preparing).then((all) => resolve(all.every(Boolean)), reject);
    });
    return { sections: Object.fromEntries(shared.map(({ name, section }) => [name, section])), isSound };
  }

  private waitForSection(name: string, reader: SectionReader): Promise<void> {
    const prepared = this.prepare(reader);
    if (name === '.debug_info') {
      this.unpackForStopping();
      this.onUnpacking?.();
    }
    return this.background.wait(prepared);
  }

  private prepare(reader: SectionReader): Promise<boolean> {
    return this.background.start(reader, () => ({
      size: reader.size,
      position: () => reader.prepared,
      run: (cancelled) => reader.prepare(cancelled),
    }));
  }
}

/** What a worker gets. `name` is the one to search for, if the task is a search. */
export type WorkerInput = ScanInput & { readonly name: string };

/** Runs a worker's task on the sections that `names` lists. Undefined if it fails, or if one of them is damaged. */
export async function scanInWorker(
  task: 'names' | 'files' | 'listed',
  files: { readonly own: DebugSections; readonly supplement?: DebugSections },
  names: readonly string[],
  cancelled: AbortSignal,
  { scanned = newCounter(), name = '' } = {},
): Promise<Buffer | undefined> {
  const [own, supplement] = [files.own.share(names), files.supplement?.share(names)];
  // The worker would wait for ever for the rest of a damaged section.
  const canceller = new AbortController();
  const stop = (): void => canceller.abort();
  cancelled.addEventListener('abort', stop, { signal: canceller.signal });
  const soundness = [own, supplement ?? own].map(async ({ isSound }) => (await isSound) || stop());
  const input: WorkerInput = { own: own.sections, supplement: supplement?.sections, scanned, name };
  const [bytes] = await Promise.all([runInWorker({ name: task, input }, canceller.signal), ...soundness]);
  const result = canceller.signal.aborted ? undefined : bytes;
  stop();
  return result;
}
