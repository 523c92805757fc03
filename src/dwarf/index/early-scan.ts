import type { Section } from '../../elf/cursor';
import { attempt } from '../../support/errors';
import { DebugInfo } from '../debug-info';
import { type DwarfSource, Unit } from '../info';
import { soundHeaderAt } from '../unit-list';
import { scanUnit } from './unit-scanner';

/**
 * Scans the units of `.debug_info` as they come out of the inflater. A unit that refers to another, or is damaged, is
 * passed over, and is scanned when the section is whole.
 */
export class EarlyScan {
  private readonly scans = new Map<number, { readonly end: number; readonly found: Uint32Array }>();
  /** This has no `.debug_info`, so that following a reference to another unit fails. */
  private readonly info: DebugInfo;
  private section?: Section;
  private available = 0;
  /** Where the next unit starts. */
  position = 0;

  constructor(source: DwarfSource) {
    const section = (name: string): Section | undefined => (name === '.debug_info' ? undefined : source.section(name));
    this.info = new DebugInfo({ ...source, section, sparse: undefined, warn: () => undefined });
  }

  /** Notes that the first `length` bytes of the section have been inflated. */
  grow(section: Section, length: number): void {
    this.section = section;
    this.available = length;
  }

  /** Scans the next unit. Returns false if it has not been inflated in full yet. */
  scanNext(): boolean {
    const { section } = this;
    const header = section && soundHeaderAt(section, this.position, this.available);
    if (!header) return false;
    const found = attempt(() => scanUnit(new Unit(this.info, section, header)));
    if (found) this.scans.set(header.offset, { end: header.end, found });
    this.position = header.end;
    return true;
  }

  /** What was found in a unit of the finished section. */
  scanOf({ offset, end }: Unit): Uint32Array | undefined {
    const scan = this.scans.get(offset);
    return scan?.end === end ? scan.found : undefined;
  }
}
