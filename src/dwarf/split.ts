// Split DWARF: units kept in `.dwo` files, or gathered in a `.dwp` package (DWARF 5 §7.3.2, §7.3.5).
import { Cursor, type Section } from '../elf/cursor';
import type { ElfFile } from '../elf/elf-file';
import { cached, once } from '../support/collections';
import { At } from './constants';
import { DebugInfo } from './debug-info';
import type { DwarfSource, Unit } from './info';

/** The name of the file that holds a skeleton's contents. Undefined for an ordinary unit. */
export function splitFileName(unit: Unit): string | undefined {
  return unit.root.string(At.dwo_name) ?? unit.root.string(At.GNU_dwo_name);
}

function splitId(unit: Unit): bigint | undefined {
  return unit.header.id ?? unit.root.constant(At.GNU_dwo_id);
}

/** The columns of a package's index, by the version of the index. */
const COLUMNS: Record<number, (string | undefined)[]> = {
  2: [undefined, 'info', 'types', 'abbrev', 'line', 'loc', 'str_offsets', 'macinfo', 'macro'],
  5: [undefined, 'info', undefined, 'abbrev', 'line', 'loclists', 'str_offsets', 'macro', 'rnglists'],
};

/** The part of each section that belongs to one unit of a package. */
type Contributions = Map<string, { offset: number; size: number }>;

/** A `.dwo` or `.dwp` file. */
export class SplitFile {
  private readonly parts = new Map<Contributions, DebugInfo>();

  constructor(
    private readonly elf: ElfFile,
    private readonly program: DwarfSource,
  ) {}

  /** The unit that `skeleton` stands for. Undefined if this file comes from another build. */
  unitFor(skeleton: Unit): Unit | undefined {
    const id = splitId(skeleton);
    const info = this.isPackage ? this.part(this.compileUnits().get(id)) : this.whole();
    const unit = info?.units().find((candidate) => !candidate.isTypeUnit && splitId(candidate) === id);
    if (unit) unit.skeleton = skeleton;
    return unit;
  }

  typeUnits(): Unit[] {
    const infos = this.isPackage ? [...this.types().values()].map((row) => this.part(row)) : [this.whole()];
    return infos.flatMap((info) => info?.allUnits().filter((unit) => unit.isTypeUnit) ?? []);
  }

  private get isPackage(): boolean {
    return this.elf.header('.debug_cu_index') !== undefined;
  }

  private readonly compileUnits = once(() => readIndex(this.elf.section('.debug_cu_index')));
  private readonly types = once(() => readIndex(this.elf.section('.debug_tu_index')));
  private readonly whole = once(() => this.infoOver((name) => this.elf.section(`${name}.dwo`)));

  private part(row: Contributions | undefined): DebugInfo | undefined {
    const sectionOf = (name: string): Section | undefined => {
      const section = this.elf.section(`${name}.dwo`);
      if (name === '.debug_str') return section;
      const part = row?.get(name);
      return section && part && { ...section, bytes: section.bytes.subarray(part.offset, part.offset + part.size) };
    };
    return row && cached(this.parts, row, () => this.infoOver(sectionOf));
  }

  private infoOver(section: DwarfSource['section']): DebugInfo {
    return new DebugInfo({
      file: this.elf.path,
      isSplit: true,
      section,
      isCode: (address) => this.program.isCode(address),
      typeUnit: (signature) => this.part(this.types().get(signature))?.allUnits()[0],
      warn: this.program.warn,
    });
  }
}

function readIndex(section: Section | undefined): Map<bigint | undefined, Contributions> {
  const index = new Map<bigint | undefined, Contributions>();
  if (!section?.bytes.length) return index;
  const header = new Cursor(section);
  const [version, columnCount, rowCount, slotCount] = [header.u32(), header.u32(), header.u32(), header.u32()];
  const names = COLUMNS[version] ?? header.fail(`index version ${version} is unknown`, 0);
  const [ids, rows, columnIds] = [
    header.slice(slotCount * 8),
    header.slice(slotCount * 4),
    header.slice(columnCount * 4),
  ];
  const columns = Array.from({ length: columnCount }, () => `.debug_${names[columnIds.u32()]}`);
  const cell = (row: number, column: number): number =>
    new Cursor(section, header.position + (row * columnCount + column) * 4).u32();
  while (!ids.done) {
    const [id, row] = [ids.big64(), rows.u32() - 1];
    if (row < 0) continue;
    index.set(
      id,
      new Map(columns.map((name, at) => [name, { offset: cell(row, at), size: cell(rowCount + row, at) }])),
    );
  }
  return index;
}
