// Indexing the names of a whole file on a worker thread, while its `.debug_info` may still be being unpacked.
import type { Section } from '../../elf/cursor';
import { type Counter, openShared, readShared, setCount, type SharedSection } from '../../elf/shared-section';
import { SparseSection } from '../../elf/sparse-section';
import { cached } from '../../support/collections';
import { fail } from '../../support/errors';
import { DebugInfo } from '../debug-info';
import { Unit } from '../info';
import { splitFileName } from '../split';
import type { UnitHeader } from '../unit-header';
import { loadHeader } from '../unit-list';
import { sortScans } from './name-index';
import { Repeats } from './repeats';
import { scanUnit } from './unit-scanner';

/** The sections that scanning reads. */
export const SCANNED_SECTIONS = [
  '.debug_info',
  '.debug_abbrev',
  '.debug_str_offsets',
  '.debug_line_str',
  '.debug_str',
  '.debug_types',
];

export type SharedSections = Readonly<Record<string, SharedSection | undefined>>;

export interface ScanInput {
  readonly own: SharedSections;
  /** Those of the file that `dwz` shares between programs, if there is one. */
  readonly supplement?: SharedSections;
  /** How much of `.debug_info` has been scanned. */
  readonly scanned: Counter;
}

/**
 * The words of the file's NameIndex, the same as the main thread would build. It throws if anything is damaged or is in
 * a `.dwo` file, since only the main thread can warn the user and find such files.
 */
export function scanFile({ own, supplement, scanned }: ScanInput): Uint32Array {
  const shared = supplement && infoOver(supplement);
  const info = infoOver(own, shared);
  const repeats = new Repeats();
  const scans: Uint32Array[] = [];
  for (const name of ['.debug_info', '.debug_types']) {
    const section = own[name] && openShared(own[name]);
    for (let offset = 0; section && offset < section.bytes.length;) {
      const header = loadHeader(section, offset) ?? fail(`A unit's header in ${section.file} is damaged.`);
      scans.push(scanAlone(info, section, header, repeats));
      offset = header.end;
      if (name === '.debug_info') setCount(scanned, offset);
    }
  }
  for (const unit of shared?.units() ?? []) scans.push(scanUnit(unit));
  return sortScans(scans);
}

/** Scans a unit as if it were all of its section. One that is read from a file then needs no memory of its own. */
function scanAlone(info: DebugInfo, section: Section, header: UnitHeader, repeats: Repeats): Uint32Array {
  const { offset, end, rootOffset } = header;
  if (!(section instanceof SparseSection)) section.load?.(offset, end);
  const bytes =
    section instanceof SparseSection ? section.readTransient(offset, end) : section.bytes.subarray(offset, end);
  const moved = { ...header, offset: 0, end: end - offset, rootOffset: rootOffset - offset };
  const unit = new Unit(info, { file: section.file, name: section.name, bytes }, moved);
  if (splitFileName(unit) !== undefined) fail(`${section.file} has split units.`);
  const scan = scanUnit(unit, repeats);
  for (let at = 1; at < scan.length; at += 3) scan[at] += offset;
  return scan;
}

/** Following a reference to another unit blocks until all of `.debug_info` is there. */
function infoOver(sections: SharedSections, supplement?: DebugInfo): DebugInfo {
  const read = new Map<string, Section>();
  return new DebugInfo({
    file: sections['.debug_info']?.file ?? '',
    section: (name) => sections[name] && cached(read, name, () => readShared(sections[name]!)),
    isCode: () => true,
    supplement: () => supplement,
    warn: fail,
  });
}
