import type { Cursor } from '../elf/cursor';
import { Uint32List } from '../support/collections';
import { attempt, type DebuggerError } from '../support/errors';
import type { Abbreviation } from './abbrev';
import { At, Form, Op, Tag } from './constants';
import { readAbbreviationCode } from './entry-tree';
import { isBlockForm, readNumber } from './forms';
import { Die, type Unit } from './info';

/** What an entry of the index is. They are bits, so that a search can ask for several. */
export const enum Indexed {
  function = 1,
  inlined = 2,
  variable = 4,
  threadLocal = 8,
  enumerator = 16,
  type = 32,
  namespace = 64,
  /** A static variable inside a function. */
  localStatic = 128,
}

const FNV_BASIS = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;
const LESS_THAN = 0x3c;
const UNNAMED = 0;
const KIND_BITS = 8;

/** Hashes a name up to its template arguments, so that `max` finds `max<int>`. */
function hashName(bytes: Uint8Array, start: number): number {
  let hash = FNV_BASIS;
  for (let at = start; at < bytes.length && bytes[at] !== 0 && bytes[at] !== LESS_THAN; at++) {
    hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
  }
  return (hash | 1) >>> 0;
}

/**
 * Finds entries by their unqualified names. It is a hash table in typed arrays that holds no strings: a caller checks
 * the name of what it gets.
 */
export class NameIndex {
  private readonly hashes: Uint32Array;
  private readonly offsets: Uint32Array;
  /** The number of the unit, and in the low bits the kind. */
  private readonly owners: Uint32Array;
  /** Chains of entries in file order, as index + 1. */
  private readonly heads: Uint32Array;
  private readonly next: Uint32Array;

  constructor(
    private readonly units: readonly Unit[],
    onDamage: (unit: Unit, error: DebuggerError) => void,
  ) {
    const found = new Findings();
    units.forEach((unit, number) => {
      const before = found.hashes.length;
      attempt(
        () => new UnitScanner(unit, number, found).scan(),
        (error) => {
          found.hashes.length = found.offsets.length = found.owners.length = before;
          onDamage(unit, error);
        },
      );
    });
    [this.hashes, this.offsets, this.owners] = [
      found.hashes.toArray(),
      found.offsets.toArray(),
      found.owners.toArray(),
    ];
    this.heads = new Uint32Array(this.hashes.length + 1);
    this.next = new Uint32Array(this.hashes.length);
    for (let entry = this.hashes.length - 1; entry >= 0; entry--) {
      const bucket = this.hashes[entry] % this.heads.length;
      this.next[entry] = this.heads[bucket];
      this.heads[bucket] = entry + 1;
    }
  }

  /** The entries of the given kinds that may be called `name`. */
  *find(name: string, kinds: number): Generator<Die> {
    const hash = hashName(Buffer.from(name), 0);
    for (let link = this.heads[hash % this.heads.length]; link; link = this.next[link - 1]) {
      if (this.hashes[link - 1] === hash && this.owners[link - 1] & kinds) yield this.dieOf(link - 1);
    }
  }

  *all(kinds: number): Generator<Die> {
    for (let entry = 0; entry < this.owners.length; entry++) if (this.owners[entry] & kinds) yield this.dieOf(entry);
  }

  private dieOf(entry: number): Die {
    return new Die(this.units[this.owners[entry] >>> KIND_BITS], this.offsets[entry]);
  }
}

class Findings {
  readonly hashes = new Uint32List();
  readonly offsets = new Uint32List();
  readonly owners = new Uint32List();
}

/** Walks one unit's bytes. It makes no object for an entry that it passes over, which is nearly all of them. */
class UnitScanner {
  /** A second cursor, for looking into attributes without disturbing the walk. */
  private readonly probe: Cursor;
  /** Hashes of the entries that others take their names from: one function may be inlined thousands of times. */
  private readonly originHashes = new Map<number, number>();

  constructor(
    private readonly unit: Unit,
    private readonly unitNumber: number,
    private readonly found: Findings,
  ) {
    this.probe = unit.cursorAt(0);
  }

  scan(): void {
    const { unit, found } = this;
    const table = unit.abbreviations;
    const cursor = unit.cursorAt(unit.header.rootOffset);
    let depth = 0;
    let functionDepth = Infinity;
    do {
      const offset = cursor.position;
      const abbreviation = readAbbreviationCode(cursor, table);
      if (!abbreviation) {
        if (--depth <= functionDepth) functionDepth = Infinity;
        continue;
      }
      const kind = this.kindOf(abbreviation, cursor.position, depth > functionDepth);
      const hash = kind ? this.hashOf(abbreviation, offset, cursor.position) : UNNAMED;
      if (hash !== UNNAMED) {
        found.hashes.push(hash);
        found.offsets.push(offset);
        found.owners.push((this.unitNumber << KIND_BITS) | kind);
      }
      abbreviation.skipAttributes(cursor);
      if (!abbreviation.hasChildren) continue;
      if (abbreviation.tag === Tag.subprogram && depth < functionDepth) functionDepth = depth;
      depth++;
    } while (depth > 0 && !cursor.done);
  }

  private kindOf(abbreviation: Abbreviation, attributes: number, inFunction: boolean): Indexed | 0 {
    switch (abbreviation.tag) {
      case Tag.subprogram:
        return abbreviation.has(At.low_pc) || abbreviation.has(At.ranges) ? Indexed.function : 0;
      case Tag.inlined_subroutine:
        return Indexed.inlined;
      case Tag.variable:
        return this.kindOfVariable(abbreviation, attributes, inFunction);
      case Tag.enumerator:
        return inFunction ? 0 : Indexed.enumerator;
      case Tag.structure_type:
      case Tag.class_type:
      case Tag.union_type:
      case Tag.enumeration_type:
      case Tag.typedef:
      case Tag.base_type:
        return inFunction || abbreviation.has(At.declaration) ? 0 : Indexed.type;
      case Tag.namespace:
        return Indexed.namespace;
      default:
        return 0;
    }
  }

  /** A guess from the first and last bytes of the location, which an operand may imitate; callers look closer. */
  private kindOfVariable(abbreviation: Abbreviation, attributes: number, inFunction: boolean): Indexed | 0 {
    const { probe } = this;
    probe.position = attributes;
    const form = abbreviation.seek(probe, At.location);
    const length = isBlockForm(form) ? readNumber(probe, form, this.unit) : 0;
    const first: Op = length ? probe.bytes[probe.position] : Op.nop;
    const last: Op = probe.bytes[probe.position + length - 1];
    const endsThreadLocal = length >= 3 && (last === Op.form_tls_address || last === Op.GNU_push_tls_address);
    if (endsThreadLocal && (first !== Op.addr || length === 10)) return Indexed.threadLocal;
    if (inFunction)
      return first === Op.addr || first === Op.addrx || first === Op.GNU_addr_index ? Indexed.localStatic : 0;
    return abbreviation.has(At.declaration) && !abbreviation.has(At.const_value) ? 0 : Indexed.variable;
  }

  private hashOf(abbreviation: Abbreviation, offset: number, attributes: number): number {
    const { probe, unit } = this;
    probe.position = attributes;
    const nameForm = abbreviation.seek(probe, At.name);
    if (nameForm !== Form.absent) return hashAt(unit.findString(probe, nameForm));

    const form = abbreviation.seek(probe, At.abstract_origin) || abbreviation.seek(probe, At.specification);
    if (form === Form.absent) return UNNAMED;
    const key = form === Form.ref4 ? probe.u32() : -offset;
    let hash = this.originHashes.get(key);
    if (hash === undefined) {
      const name = new Die(unit, offset).holderOf(At.name);
      const value = name?.seek(At.name);
      this.originHashes.set(key, (hash = hashAt(value && name?.unit.findString(value.cursor, value.form))));
    }
    return hash;
  }
}

function hashAt(name: Cursor | undefined): number {
  return name ? hashName(name.bytes, name.position) : UNNAMED;
}
