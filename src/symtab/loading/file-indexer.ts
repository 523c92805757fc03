// Finding the line tables that list a source file: through an index if they are large, and else by searching bytes.
import { FileIndex, scanLineTables } from '../../dwarf/index/file-index';
import { LARGE_SECTION } from '../../elf/section-reader';
import { once } from '../../support/collections';
import { attempt } from '../../support/errors';
import { waitFor } from '../../support/not-ready';
import type { Background } from './background';
import { type DebugSections, scanInWorker } from './debug-sections';

/** The index's name in the cache. Raise the number whenever the hash of names or the layout changes. */
const CACHED_AS = 'files-1';
/** Up to this size of `.debug_line`, searching or indexing it takes less time than starting a worker. */
const LARGEST_SEARCHED = 8 << 20;
const SECTIONS = ['.debug_line', '.debug_line_str'];

export class FileIndexer {
  /** The index as a worker has sent it. */
  private received?: Buffer;

  constructor(
    private readonly sections: DebugSections,
    private readonly background: Background,
  ) {}

  /** False only if no line table has a file of this base name. It does not read `.debug_info`. */
  mayHave(name: string): boolean {
    const index = this.size() > LARGEST_SEARCHED ? this.index() : undefined;
    if (index) return index.tablesWith(name).size > 0;
    return this.mentions('.debug_line_str', `${name}\0`) || this.mentions('.debug_line', `${name}\0`);
  }

  /** The offsets of the line tables that may list a file of this base name. Undefined if any of them may. */
  tablesWith(name: string): Set<number> | undefined {
    return this.size() >= LARGE_SECTION ? this.index()?.tablesWith(name) : undefined;
  }

  mentions(section: string, text: string): boolean {
    return attempt(() => this.sections.section(section)?.bytes.includes(text)) ?? false;
  }

  /** Starts to index on a worker thread, unless there is no need. */
  async start(): Promise<boolean> {
    if (this.size() <= LARGEST_SEARCHED || this.received || this.fromCache()) return true;
    const run = async (cancelled: AbortSignal): Promise<boolean> => {
      this.received = await scanInWorker('files', { own: this.sections }, SECTIONS, cancelled);
      return this.keep(this.received) !== undefined;
    };
    return this.background.start(this, () => ({ size: 0, position: () => 0, run }));
  }

  /** Undefined if the line tables cannot be indexed. */
  private readonly index = once(() => {
    const { background } = this;
    const known = this.received ?? this.fromCache();
    if (!known && this.size() > LARGEST_SEARCHED && !background.hasEnded(this))
      waitFor(() => background.wait(this.start()));
    const bytes = known ?? this.keep(attempt(() => this.scanHere()));
    return bytes && new FileIndex(bytes);
  });

  private scanHere(): Buffer {
    const { sections } = this;
    const lines = sections.sparse('.debug_line') ?? sections.section('.debug_line')!;
    return Buffer.from(scanLineTables(lines, sections.section('.debug_line_str')).buffer);
  }

  private keep(bytes: Buffer | undefined): Buffer | undefined {
    if (bytes) this.sections.file.toCache(CACHED_AS, () => bytes);
    return bytes;
  }

  private readonly fromCache = once(() => this.sections.fromCache(CACHED_AS));

  private readonly size = once(() => this.sections.sizeOf('.debug_line'));
}
