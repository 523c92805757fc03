// Recognising what an earlier unit has already described. Every unit repeats the types and namespaces of its headers,
// and a search that met each copy would have to read every unit.
import type { Cursor } from '../../elf/cursor';
import type { Abbreviation } from '../abbrev';
import { At, Form, LANGUAGE_CODES, Op, Tag } from '../constants';
import { isConstantForm, readNumber } from '../forms';
import type { Unit } from '../info';

/** The number of a scope that is not the same in two units, such as an anonymous namespace. */
const UNIQUE = 0;
const CPP_ROOT = 1;
const RUST_ROOT = 2;
const THREAD_LOCALS = -1;
const MIXER = 0x9e3779b1 | 0;

/** The words of a slot of the table. */
const enum Slot {
  number,
  parent,
  name,
  detail,
  length,
}

export function isTypeTag(tag: Tag): boolean {
  return (
    tag === Tag.typedef ||
    tag === Tag.structure_type ||
    tag === Tag.class_type ||
    tag === Tag.union_type ||
    tag === Tag.enumeration_type ||
    tag === Tag.base_type
  );
}

/**
 * Numbers the types, namespaces and enumerators of one file. Two get the same number if they have the same scope, name
 * and tag, and in C++ the same line, or in Rust the same size. Names are compared by their offsets, since the linker
 * keeps one copy of each string.
 */
export class Repeats {
  /** How many numbers have been given out. */
  last = RUST_ROOT;
  private slots = new Int32Array(1024 * Slot.length);

  /** Undefined for C, where two units may well give one name to different types. */
  inUnit(unit: Unit): RepeatsInUnit | undefined {
    const language = unit.root.number(At.language) ?? 0;
    if (LANGUAGE_CODES['c++'].includes(language)) return new RepeatsInUnit(this, unit, CPP_ROOT);
    return LANGUAGE_CODES.rust.includes(language) ? new RepeatsInUnit(this, unit, RUST_ROOT) : undefined;
  }

  numberOf(parent: number, name: number, detail: number): number {
    const at = this.find(parent, name, detail);
    if (this.slots[at] !== UNIQUE) return this.slots[at];
    this.put(at, ++this.last, parent, name, detail);
    if (2 * this.last * Slot.length > this.slots.length) this.grow();
    return this.last;
  }

  /** The slot that has this key, or else the empty one where it belongs. */
  private find(parent: number, name: number, detail: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    const hash = Math.imul(Math.imul(parent, MIXER) ^ name ^ (detail << 7), MIXER);
    for (let at = Math.imul(hash ^ (hash >>> 15), Slot.length) & mask; ; at = (at + Slot.length) & mask) {
      if (slots[at] === UNIQUE) return at;
      if (slots[at + Slot.name] === name && slots[at + Slot.parent] === parent && slots[at + Slot.detail] === detail)
        return at;
    }
  }

  private put(at: number, number: number, parent: number, name: number, detail: number): void {
    const { slots } = this;
    slots[at + Slot.number] = number;
    slots[at + Slot.parent] = parent;
    slots[at + Slot.name] = name;
    slots[at + Slot.detail] = detail;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += Slot.length) {
      if (old[at] === UNIQUE) continue;
      const parent = old[at + Slot.parent];
      const name = old[at + Slot.name];
      const detail = old[at + Slot.detail];
      this.put(this.find(parent, name, detail), old[at], parent, name, detail);
    }
  }
}

/** Identifies the entries of one unit. */
export class RepeatsInUnit {
  /** Whether the entry that was last identified can be left out of the index. */
  wasRepeat = false;
  private readonly probe: Cursor;
  /** The numbers up to this one were given out for earlier units. */
  private readonly lastEarlier: number;

  constructor(
    private readonly all: Repeats,
    private readonly unit: Unit,
    /** The number of the scope around everything in the unit. */
    readonly root: number,
  ) {
    this.probe = unit.cursorAt(0);
    this.lastEarlier = all.last;
  }

  /** The number of the entry whose attributes start at `attributes`, in the scope that has the number `parent`. */
  identify(parent: number, abbreviation: Abbreviation, attributes: number): number {
    this.wasRepeat = false;
    const { tag } = abbreviation;
    if (parent === UNIQUE || !(isTypeTag(tag) || tag === Tag.enumerator || tag === Tag.namespace)) return UNIQUE;
    const isRust = this.root === RUST_ROOT;
    const name = this.nameOf(abbreviation, attributes);
    const isPlaced = tag !== Tag.namespace && tag !== Tag.enumerator;
    const place = isPlaced ? this.constant(abbreviation, attributes, isRust ? At.byte_size : At.decl_line) : 0;
    // An enumeration with no name is known by its line, unless it completes a declaration in some other scope.
    if (name === 0 && (tag !== Tag.enumeration_type || isRust || abbreviation.has(At.specification))) return UNIQUE;
    const number = this.all.numberOf(parent, name, (place << 8) | (abbreviation.isDeclaration ? 0x80 : 0) | tag);
    // Rust describes a `thread_local!` as a namespace, and only some of the copies have the variable in them.
    this.wasRepeat = number <= this.lastEarlier && !(isRust && tag === Tag.namespace);
    return number;
  }

  /** Whether a thread-local variable of this name and offset has come before. */
  hasThreadLocal(name: number, abbreviation: Abbreviation, attributes: number): boolean {
    const { probe, all } = this;
    probe.position = attributes;
    readNumber(probe, abbreviation.seek(probe, At.location), this.unit);
    const operator: Op = probe.u8();
    if (operator !== Op.const4u && operator !== Op.const8u) return false;
    const [{ last }, offset] = [all, probe.s32()];
    // The linker also gives the offset 0 to each variable that it drops.
    return offset !== 0 && all.numberOf(THREAD_LOCALS, name, offset) <= last;
  }

  /** A number that stands for the entry's own name, or 0 if it has none. */
  private nameOf(abbreviation: Abbreviation, attributes: number): number {
    const { probe } = this;
    if (abbreviation.nameOffset >= 0) {
      probe.position = attributes + abbreviation.nameOffset;
      return ~probe.s32();
    }
    probe.position = attributes;
    const form = abbreviation.seek(probe, At.name);
    if (form === Form.absent) return 0;
    if (form !== Form.string) return this.offsetOfName(form);
    let hash = 0;
    for (let byte; (byte = probe.u8()) !== 0;) hash = Math.imul(hash ^ (hash >>> 15) ^ byte, MIXER);
    return hash;
  }

  private offsetOfName(form: Form): number {
    const { probe, unit } = this;
    const name = unit.findString(probe, form);
    if (!name) return 0;
    // An offset in another section, such as that of a supplementary file, must not pass for one in `.debug_str`.
    return name.bytes === unit.info.section('.debug_str').bytes ? ~name.position : (name.position + 1) | 0;
  }

  private constant(abbreviation: Abbreviation, attributes: number, attribute: At): number {
    const { probe } = this;
    probe.position = attributes;
    const form = abbreviation.seek(probe, attribute);
    if (form === Form.implicit_const) return abbreviation.implicitConstant(attribute);
    return isConstantForm(form) ? readNumber(probe, form, this.unit) : 0;
  }
}
