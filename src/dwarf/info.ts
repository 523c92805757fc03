// Units and the entries in them (DWARF 5 §7.5). The two classes refer to each other, as the format does.
import { Cursor, type Section } from '../elf/cursor';
import { SparseSection } from '../elf/sparse-section';
import type { FileAddress } from '../support/address';
import type { Warn } from '../support/errors';
import { giveWay } from '../support/not-ready';
import { type Abbreviation, abbreviationsAt, type AbbreviationTable, LazyTable } from './abbrev';
import { At, Form, type Tag, UnitType } from './constants';
import { EntryTree, readAbbreviationCode } from './entry-tree';
import {
  ADDRESS_SIZE,
  type Format,
  isAddressIndexForm,
  isBlockForm,
  isConstantForm,
  isStringIndexForm,
  readNumber,
} from './forms';
import { type Landmarks, NearbyEntries } from './nearby-entries';
import type { UnitHeader } from './unit-header';

/** What a DebugInfo needs from the files around it. */
export interface DwarfSource {
  readonly file: string;
  /** True in a `.dwo` or `.dwp` file. */
  readonly isSplit?: boolean;
  section(name: string): Section | undefined;
  /** The same, but read on demand, where that saves work. */
  sparse?(name: string): SparseSection | undefined;
  /** Whether the linker kept the code at this address. */
  isCode(address: FileAddress): boolean;
  /** The file that `dwz` shares between programs. It throws if that is named but cannot be used. */
  supplement?(): DwarfFile | undefined;
  /** Type units that are kept elsewhere, as in a `.dwp` file. */
  typeUnit?(signature: bigint): Unit | undefined;
  readonly warn: Warn;
}

/** What a unit needs from the file that it is in. `DebugInfo` implements it. */
export interface DwarfFile {
  readonly source: DwarfSource;
  /** It throws if the file has no such section. */
  section(name: string): Section;
  /** As `section`, but the bytes may be read on demand, so the caller must `load` those that it reads. */
  onDemand(name: string): Section;
  /** A cursor at a string of `.debug_str`. */
  stringAt(offset: number): Cursor;
  unitAt(offset: number): Unit | undefined;
  typeUnit(signature: bigint): Unit | undefined;
  supplement(): DwarfFile;
}

/** Nearly every entry is shorter than this. */
const USUAL_ENTRY = 512;
/** Walking near an entry costs about this many times as much, for each byte, as building the unit's tree. */
const COST_OF_WALKING = 4;
/** In a section of this size, a search may go through so many units that it has to let other requests in. */
const HUGE_SECTION = 8 << 20;

/**
 * A compilation, partial or type unit. A search looks at an entry or two in each of many units, so all the bytes are
 * read only when the unit is walked.
 */
export class Unit implements Format {
  readonly offset: number;
  readonly end: number;
  readonly version: number;
  readonly offsetSize: 4 | 8;
  /** For a unit in a `.dwo` file, the skeleton unit in the program, which holds its addresses and line table. */
  skeleton?: Unit;
  private table?: AbbreviationTable;
  private entries?: EntryTree;
  private rootEntry?: Die;
  private stringBase?: number;
  private addressBase?: number;
  private isLoaded: boolean;
  /** The bytes from `start` to `end` are loaded, even if the whole unit is not. */
  private readonly loaded = { start: 0, end: 0 };
  private lazyTable?: LazyTable;
  private nearby?: NearbyEntries;

  constructor(
    readonly info: DwarfFile,
    private readonly section: Section,
    readonly header: UnitHeader,
  ) {
    this.offset = header.offset;
    this.end = header.end;
    this.version = header.version;
    this.offsetSize = header.offsetSize;
    this.isLoaded = !section.load;
  }

  get isTypeUnit(): boolean {
    return this.header.type === UnitType.type || this.header.type === UnitType.split_type;
  }

  get abbreviations(): AbbreviationTable {
    if (this.table) return this.table;
    this.giveWay();
    const { info, header } = this;
    return (this.table = abbreviationsAt(info.section('.debug_abbrev'), header.abbreviationOffset, header));
  }

  get tree(): EntryTree {
    if (this.entries) return this.entries;
    const { abbreviations } = this;
    this.giveWay();
    return (this.entries = new EntryTree(this.cursorAt(this.header.rootOffset), abbreviations));
  }

  /** How the entries around the one at `offset` nest. It builds the unit's tree only once that pays. */
  nestingAt(offset: number): EntryTree | NearbyEntries {
    const { nearby, entries } = this;
    if (entries || !nearby || offset === this.header.rootOffset) return this.tree;
    return nearby.walked * COST_OF_WALKING < this.end - this.offset ? nearby : this.tree;
  }

  /** The name index calls this for each unit in which it finds an entry. */
  useLandmarks(landmarks: Landmarks): void {
    this.nearby ??= new NearbyEntries(this, landmarks);
  }

  get root(): Die {
    return (this.rootEntry ??= new Die(this, this.header.rootOffset));
  }

  /** The entries of the functions that have addresses, as opposed to being abstract or declarations. */
  functions(): Die[] {
    return this.tree.functions.map((offset) => new Die(this, offset));
  }

  /** What the offsets in range and location lists are relative to. */
  get baseAddress(): FileAddress {
    return (this.skeleton ?? this).root.address(At.low_pc) ?? 0;
  }

  cursorAt(offset: number): Cursor {
    if (!this.isLoaded) this.section.load?.(this.offset, this.end);
    this.isLoaded = true;
    return new Cursor(this.section, offset, this.end);
  }

  /** A cursor that loads nothing, so it may read only within entries whose `readEntry` has been called. */
  cursorInEntry(offset: number): Cursor {
    return new Cursor(this.section, offset, this.end);
  }

  /** Loads the entry at `cursor`, and moves to its attributes. Undefined is the null entry. */
  readEntry(cursor: Cursor): Abbreviation | undefined {
    const { position } = cursor;
    const limit = this.isLoaded ? this.end : this.loadNear(position);
    const abbreviation = this.table ? readAbbreviationCode(cursor, this.table) : this.readCodeLazily(cursor);
    if (!abbreviation || limit === this.end) return abbreviation;
    // Bytes that are not loaded are zeros, which end any string or number. So an entry that needs them ends past `limit`.
    const { position: attributes } = cursor;
    const end =
      abbreviation.size >= 0 ? attributes + abbreviation.size : abbreviation.endOfAttributes(cursor, attributes);
    if (end > limit) this.cursorAt(position);
    cursor.position = attributes;
    return abbreviation;
  }

  /** Lets other requests in, before some work on this unit whose result is cached. */
  giveWay(): void {
    if (this.section.bytes.length >= HUGE_SECTION || this.info.source.isSplit) giveWay();
  }

  /** Loads the bytes of a usual entry at `offset`, and returns where the loaded ones end. */
  private loadNear(offset: number): number {
    const { loaded } = this;
    const end = Math.min(offset + USUAL_ENTRY, this.end);
    if (offset >= loaded.start && end <= loaded.end) return loaded.end;
    const further = Math.min(end + USUAL_ENTRY, this.end);
    this.section.load?.(offset, further);
    loaded.start = offset;
    return (loaded.end = further);
  }

  private readCodeLazily(cursor: Cursor): Abbreviation | undefined {
    if (!this.lazyTable) {
      this.giveWay();
      this.lazyTable = new LazyTable(this.info.section('.debug_abbrev'), this.header.abbreviationOffset, this.header);
    }
    const at = cursor.position;
    const code = cursor.uleb();
    return code === 0
      ? undefined
      : (this.lazyTable.get(code) ?? cursor.fail(`abbreviation ${code} is not defined`, at));
  }

  /** The unit's bytes, which may be overwritten by the next call for any unit. */
  readTransient(): Buffer {
    const { section, offset, end } = this;
    return section instanceof SparseSection ? section.readTransient(offset, end) : section.bytes.subarray(offset, end);
  }

  /** A cursor at entry `index` of `.debug_addr` (§7.27). */
  addressEntry(index: number): Cursor {
    if (this.skeleton) return this.skeleton.addressEntry(index);
    this.addressBase ??= this.root.number(At.addr_base) ?? this.root.number(At.GNU_addr_base) ?? 0;
    return new Cursor(this.info.section('.debug_addr'), this.addressBase + index * ADDRESS_SIZE);
  }

  /** Follows a value of any string form to a cursor at its characters. */
  findString(value: Cursor, form: Form, format: Format = this): Cursor | undefined {
    const { info } = this;
    if (form === Form.string) return value;
    if (form === Form.strp) return info.stringAt(value.unsigned(format.offsetSize));
    if (form === Form.line_strp) return new Cursor(info.section('.debug_line_str'), value.unsigned(format.offsetSize));
    if (form === Form.GNU_strp_alt || form === Form.strp_sup)
      return info.supplement().stringAt(value.unsigned(format.offsetSize));
    if (!isStringIndexForm(form)) return undefined;
    // A split unit names no base: its offsets start right after the table's header, which DWARF 4 does not have.
    this.stringBase ??= this.root.number(At.str_offsets_base) ?? (this.version >= 5 ? 2 * this.offsetSize : 0);
    const slot = this.stringBase + readNumber(value, form, this) * this.offsetSize;
    return info.stringAt(new Cursor(info.section('.debug_str_offsets'), slot).unsigned(this.offsetSize));
  }

  /** The entry at an offset from the start of `.debug_info`, in whichever unit that is. */
  dieInSection(offset: number, info = this.info): Die {
    const unit = info.unitAt(offset) ?? this.cursorAt(this.offset).fail('a reference leads outside every unit');
    return new Die(unit, offset);
  }
}

/** Longer chains of origins and specifications than this are cycles. */
const LONGEST_ORIGIN_CHAIN = 16;

/** A debugging information entry. It is only a position: attributes are decoded when they are asked for. */
export class Die {
  readonly tag: Tag;
  private readonly abbreviation: Abbreviation;
  private readonly attributesOffset: number;

  constructor(
    readonly unit: Unit,
    readonly offset: number,
  ) {
    const cursor = unit.cursorInEntry(offset);
    this.abbreviation = unit.readEntry(cursor) ?? cursor.fail('a reference leads to no entry', offset);
    this.attributesOffset = cursor.position;
    this.tag = this.abbreviation.tag;
  }

  is(other: Die | undefined): boolean {
    return other?.offset === this.offset && other.unit === this.unit;
  }

  fail(problem: string): never {
    return this.unit.cursorAt(this.offset).fail(problem);
  }

  get parent(): Die | undefined {
    if (this.offset === this.unit.header.rootOffset) return undefined;
    const offset = this.unit.nestingAt(this.offset).parentOf(this.offset);
    return offset === undefined ? undefined : new Die(this.unit, offset);
  }

  /** The entry's children: all of them, or those with one of `tags`. */
  children(tags?: readonly Tag[]): Die[] {
    if (!this.abbreviation.hasChildren) return [];
    return this.unit
      .nestingAt(this.offset)
      .childrenOf(this.offset, tags)
      .map((offset) => new Die(this.unit, offset));
  }

  descendants(...tags: Tag[]): Die[] {
    return this.unit
      .nestingAt(this.offset)
      .descendantsOf(this.offset, tags)
      .map((offset) => new Die(this.unit, offset));
  }

  /** The entry that this one completes: its abstract instance, or its declaration. */
  get origin(): Die | undefined {
    return this.reference(At.abstract_origin) ?? this.reference(At.specification);
  }

  /** This entry, its origin, that one's origin, and so on. */
  lineage(): Die[] {
    const chain: Die[] = [this];
    for (let die = this.origin; die; die = die.origin) {
      if (chain.push(die) > LONGEST_ORIGIN_CHAIN) this.fail('the origins of an entry form a cycle');
    }
    return chain;
  }

  /** The nearest entry of the lineage that has `attribute`. */
  holderOf(attribute: At): Die | undefined {
    return this.has(attribute) ? this : this.lineage().find((die) => die.has(attribute));
  }

  get name(): string | undefined {
    return this.holderOf(At.name)?.string(At.name);
  }

  has(attribute: At): boolean {
    return this.abbreviation.has(attribute);
  }

  /** An attribute's form, and a cursor at its value. */
  seek(attribute: At): { form: Form; cursor: Cursor } {
    const cursor = this.unit.cursorInEntry(this.attributesOffset);
    return { form: this.abbreviation.seek(cursor, attribute), cursor };
  }

  flag(attribute: At): boolean {
    return Boolean(this.number(attribute));
  }

  /** An attribute's raw number, whatever its class. */
  number(attribute: At): number | undefined {
    if (!this.has(attribute)) return undefined;
    const { form, cursor } = this.seek(attribute);
    return form === Form.implicit_const
      ? this.abbreviation.implicitConstant(attribute)
      : readNumber(cursor, form, this.unit);
  }

  /** An attribute of the class constant, exactly. The `data` forms carry no sign, and are read as unsigned. */
  constant(attribute: At): bigint | undefined {
    const { form, cursor } = this.seek(attribute);
    if (form === Form.sdata) return cursor.bigSleb();
    if (form === Form.udata) return cursor.bigUleb();
    if (form === Form.data8) return cursor.big64();
    if (form === Form.data16) return cursor.big64() | (cursor.big64() << 64n);
    return isConstantForm(form) ? BigInt(this.number(attribute) ?? 0) : undefined;
  }

  string(attribute: At): string | undefined {
    const { form, cursor } = this.seek(attribute);
    return this.unit.findString(cursor, form)?.string();
  }

  address(attribute: At): FileAddress | undefined {
    const { form, cursor } = this.seek(attribute);
    if (form === Form.addr) return cursor.u64();
    return isAddressIndexForm(form) ? this.unit.addressEntry(readNumber(cursor, form, this.unit)).u64() : undefined;
  }

  block(attribute: At): Cursor | undefined {
    const { form, cursor } = this.seek(attribute);
    return isBlockForm(form) ? cursor.slice(readNumber(cursor, form, this.unit)) : undefined;
  }

  reference(attribute: At): Die | undefined {
    if (!this.has(attribute)) return undefined;
    const { unit } = this;
    const { form, cursor } = this.seek(attribute);
    switch (form) {
      case Form.ref1:
      case Form.ref2:
      case Form.ref4:
      case Form.ref8:
      case Form.ref_udata:
        return new Die(unit, unit.offset + readNumber(cursor, form, unit));
      case Form.ref_addr:
        return unit.dieInSection(readNumber(cursor, form, unit));
      case Form.GNU_ref_alt:
      case Form.ref_sup4:
      case Form.ref_sup8:
        return unit.dieInSection(readNumber(cursor, form, unit), unit.info.supplement());
      case Form.ref_sig8: {
        const typeUnit = unit.info.typeUnit(cursor.big64()) ?? this.fail('the type unit that it names is missing');
        return new Die(typeUnit, typeUnit.offset + typeUnit.header.typeOffset);
      }
      default:
        return undefined;
    }
  }
}
