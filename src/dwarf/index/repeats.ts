// Recognising what an earlier unit has already described. Every unit repeats the types and namespaces of its headers,
// and a search that met each copy would have to read every unit.
import { type Cursor, wordAt } from '../../elf/cursor';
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

/** A key is a parent's number, a name and a detail. */
const KEY_WORDS = 3;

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
  /** The key of each number. */
  private keys = new Int32Array(512 * KEY_WORDS);
  /** A hash table of numbers, at most half full. */
  private slots = new Int32Array(1024);
  private previous = 0;

  /** Undefined for C, where two units may well give one name to different types. */
  inUnit(unit: Unit): RepeatsInUnit | undefined {
    const language = unit.root.number(At.language) ?? 0;
    if (LANGUAGE_CODES['c++'].includes(language)) return new RepeatsInUnit(this, unit, CPP_ROOT);
    return LANGUAGE_CODES.rust.includes(language) ? new RepeatsInUnit(this, unit, RUST_ROOT) : undefined;
  }

  numberOf(parent: number, name: number, detail: number): number {
    // Units repeat a header in the same order, so the next number is a good guess, and its key is already in the cache.
    if (this.previous < this.last && this.hasKey(this.previous + 1, parent, name, detail)) return ++this.previous;
    const slot = this.slotFor(parent, name, detail);
    return (this.previous = this.slots[slot] || this.add(slot, parent, name, detail));
  }

  private hasKey(number: number, parent: number, name: number, detail: number): boolean {
    const { keys } = this;
    const at = number * KEY_WORDS;
    return keys[at + 1] === name && keys[at] === parent && keys[at + 2] === detail;
  }

  /** The slot that has the number of this key, or else the empty one where it belongs. */
  private slotFor(parent: number, name: number, detail: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    const hash = Math.imul(Math.imul(parent, MIXER) ^ name ^ (detail << 7), MIXER);
    let slot = (hash ^ (hash >>> 15)) & mask;
    while (slots[slot] !== UNIQUE && !this.hasKey(slots[slot], parent, name, detail)) slot = (slot + 1) & mask;
    return slot;
  }

  private add(slot: number, parent: number, name: number, detail: number): number {
    const at = ++this.last * KEY_WORDS;
    this.keys[at] = parent;
    this.keys[at + 1] = name;
    this.keys[at + 2] = detail;
    this.slots[slot] = this.last;
    if (at + KEY_WORDS === this.keys.length) this.grow();
    return this.last;
  }

  private grow(): void {
    const { keys } = this;
    this.keys = new Int32Array(4 * keys.length);
    this.keys.set(keys);
    this.slots = new Int32Array(4 * this.slots.length);
    for (let number = RUST_ROOT + 1, at = number * KEY_WORDS; number <= this.last; number++, at += KEY_WORDS)
      this.slots[this.slotFor(keys[at], keys[at + 1], keys[at + 2])] = number;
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
    const place = isPlaced ? this.placeOf(abbreviation, attributes) : 0;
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
    if (abbreviation.nameOffset >= 0) return ~wordAt(probe.bytes, attributes + abbreviation.nameOffset);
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

  private placeOf(abbreviation: Abbreviation, attributes: number): number {
    const { probe } = this;
    const attribute = this.root === RUST_ROOT ? At.byte_size : At.decl_line;
    const { lineOffset, lineSize } = abbreviation;
    if (attribute === At.decl_line && lineOffset >= 0)
      return (
        probe.bytes[attributes + lineOffset] | (lineSize === 2 ? probe.bytes[attributes + lineOffset + 1] << 8 : 0)
      );
    probe.position = attributes;
    const form = abbreviation.seek(probe, attribute);
    if (form === Form.implicit_const) return abbreviation.implicitConstant(attribute);
    return isConstantForm(form) ? readNumber(probe, form, this.unit) : 0;
  }
}
