// The DWARF of one file: its sections, and the list of its units.
import { Cursor, type Section } from '../elf/cursor';
import { cached, lastAtMost, once } from '../support/collections';
import { attempt, DebuggerError, fail } from '../support/errors';
import { type DwarfFile, type DwarfSource, Unit } from './info';
import { listUnits, loneHeaderAt } from './unit-list';

/** Finds the units of one file, and reads each section when it is first needed. */
export class DebugInfo implements DwarfFile {
  private readonly sections = new Map<string, Section>();
  /** The units that were found before all were listed. */
  private readonly unlisted = new Map<number, Unit>();
  private isListed = false;

  constructor(readonly source: DwarfSource) {}

  section(name: string): Section {
    return cached(this.sections, name, () => {
      const section = this.source.section(name);
      if (!section) throw new DebuggerError(`${this.source.file} refers to its ${name} section, which is missing.`);
      return section;
    });
  }

  onDemand(name: string): Section {
    return this.sections.get(name) ?? this.source.sparse?.(name) ?? this.section(name);
  }

  /** The units of `.debug_info`. Only their headers are read. */
  readonly units = once(() => {
    const units = this.readUnits('.debug_info');
    this.isListed = true;
    return units.map((unit) => this.unlisted.get(unit.offset) ?? unit);
  });

  /** The units of `.debug_info`, and the type units that DWARF 4 keeps in `.debug_types`. */
  readonly allUnits = once(() => [...this.units(), ...this.readUnits('.debug_types')]);

  unitAt(offset: number): Unit | undefined {
    const units = this.units();
    const unit = units[lastAtMost(units.length, (index) => units[index].offset, offset)] as Unit | undefined;
    return unit && offset < unit.end ? unit : undefined;
  }

  /** As `unitAt`, for an offset at which a unit should start. It reads only that unit's header and the next one's. */
  unitStartingAt(offset: number): Unit | undefined {
    const known = this.isListed ? undefined : this.unlisted.get(offset);
    if (known) return known;
    const section = this.isListed ? undefined : attempt(() => this.stored('.debug_info'));
    const header = section && loneHeaderAt(section, offset);
    return section && header
      ? cached(this.unlisted, offset, () => new Unit(this, section, header))
      : this.unitAt(offset);
  }

  stringAt(offset: number): Cursor {
    return new Cursor(this.onDemand('.debug_str'), offset).loadString();
  }

  typeUnit(signature: bigint): Unit | undefined {
    return this.typeUnits().get(signature) ?? this.source.typeUnit?.(signature);
  }

  supplement(): DwarfFile {
    return this.source.supplement?.() ?? fail(`${this.source.file} refers to a shared debug file, but names none.`);
  }

  private readonly typeUnits = once(
    () => new Map(this.allUnits().flatMap((unit) => (unit.isTypeUnit ? [[unit.header.id, unit]] : []))),
  );

  private stored(name: string): Section | undefined {
    return this.source.sparse?.(name) ?? this.source.section(name);
  }

  private readUnits(name: string): Unit[] {
    const read = (): Unit[] => {
      const section = this.stored(name);
      return section ? listUnits(section, this.source.warn).map((header) => new Unit(this, section, header)) : [];
    };
    return attempt(read, ({ message }) => void this.source.warn(message)) ?? [];
  }
}
