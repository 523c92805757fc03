// .debug_abbrev: the shapes of entries (DWARF 5 §7.5.3).
import { Cursor, type Section } from '../elf/cursor';
import { cached } from '../support/collections';
import { At, Form, type Tag } from './constants';
import { fixedSize, type Format, skipForm } from './forms';

/** The shape that many entries share, compiled so that an entry can be skipped in a step or two. */
export class Abbreviation {
  /** How to skip the attributes, as pairs: a number of fixed bytes, and then a form whose size varies. */
  private readonly steps: number[] = [];
  /** The fixed bytes after the last step. */
  private readonly tail: number = 0;
  /** Where each attribute is, up to and including the first of varying size. */
  private readonly offsets: number[] = [];
  /** The size of an entry's attributes, or -1 where that varies. */
  readonly size: number;
  // The indexer needs these for millions of entries, so they are worked out once. An offset is -1 unless it is fixed.
  readonly nameOffset: number;
  readonly originOffset: number;
  readonly lineOffset: number;
  readonly lineSize: 1 | 2;
  readonly hasCode: boolean;
  readonly isDeclaration: boolean;

  constructor(
    readonly tag: Tag,
    readonly hasChildren: boolean,
    private readonly attributes: readonly At[],
    private readonly forms: readonly Form[],
    private readonly constants: readonly number[],
    private readonly format: Format,
  ) {
    for (const form of forms) {
      const size = fixedSize(form, format);
      if (this.steps.length === 0) this.offsets.push(this.tail);
      if (size < 0) this.steps.push(this.tail, form);
      this.tail = size < 0 ? 0 : this.tail + size;
    }
    this.size = this.steps.length === 0 ? this.tail : -1;
    this.nameOffset = format.offsetSize === 4 ? this.fixedOffset(At.name, Form.strp) : -1;
    this.originOffset = this.has(At.name) ? -1 : this.fixedOffset(At.abstract_origin, Form.ref4);
    this.lineSize = this.fixedOffset(At.decl_line, Form.data2) < 0 ? 1 : 2;
    this.lineOffset = this.fixedOffset(At.decl_line, this.lineSize === 1 ? Form.data1 : Form.data2);
    this.hasCode = this.has(At.low_pc) || this.has(At.ranges);
    this.isDeclaration = this.has(At.declaration);
  }

  has(attribute: At): boolean {
    return this.indexOf(attribute) >= 0;
  }

  /** An attribute's offset from the first one, if it has this form and all before it have fixed sizes. Otherwise -1. */
  private fixedOffset(attribute: At, form: Form): number {
    const index = this.indexOf(attribute);
    return index >= 0 && index < this.offsets.length && this.forms[index] === form ? this.offsets[index] : -1;
  }

  /** Where the next entry starts, given this one's first attribute. It may move `cursor`. */
  endOfAttributes(cursor: Cursor, start: number): number {
    const { steps } = this;
    const { bytes, end } = cursor;
    let at = start;
    for (let i = 0; i < steps.length; i += 2) {
      at += steps[i];
      const form: Form = steps[i + 1];
      const byte = at < end ? bytes[at] : 0x80;
      // Most are a short expression or a small number.
      if (byte < 0x80 && form === Form.exprloc) at += 1 + byte;
      else if (byte < 0x80 && (form === Form.udata || form === Form.sdata)) at++;
      else {
        cursor.position = at;
        skipForm(cursor, form, this.format);
        at = cursor.position;
      }
    }
    at += this.tail;
    return at <= end ? at : cursor.fail('the data ends too early', start);
  }

  /** Moves from an entry's first attribute to the value of `attribute`, and returns its form. */
  seek(cursor: Cursor, attribute: At): Form {
    const index = this.indexOf(attribute);
    if (index < 0) return Form.absent;
    const known = Math.min(index, this.offsets.length - 1);
    cursor.skip(this.offsets[known]);
    for (let i = known; i < index; i++) skipForm(cursor, this.forms[i], this.format);
    return this.forms[index] === Form.indirect ? cursor.uleb() : this.forms[index];
  }

  /** The value of an attribute whose form is `implicit_const`. */
  implicitConstant(attribute: At): number {
    return this.constants[this.indexOf(attribute)];
  }

  /** For a handful of numbers, a loop that can be inlined beats the built-in search. */
  private indexOf(attribute: At): number {
    const { attributes } = this;
    for (let index = 0; index < attributes.length; index++) if (attributes[index] === attribute) return index;
    return -1;
  }
}

/** Abbreviations by their codes. */
export type AbbreviationTable = readonly (Abbreviation | undefined)[];

/** An abbreviation, and the bytes that it was read from. */
interface Shape {
  readonly start: number;
  readonly end: number;
  readonly format: Format;
  readonly abbreviation: Abbreviation;
}

interface Known {
  readonly tables: Map<string, AbbreviationTable>;
  /**
   * Abbreviations by the hash of their bytes. Each unit has its own table, but most of its entries are in others too.
   */
  readonly shapes: Map<number, Shape>;
}

const known = new WeakMap<Section, Known>();
const knownIn = (section: Section): Known => cached(known, section, () => ({ tables: new Map(), shapes: new Map() }));

/** Headers come in several shapes, which would slow down the code that reads a format for every attribute. */
const plainFormat = ({ version, offsetSize }: Format): Format => ({ version, offsetSize });

export function abbreviationsAt(section: Section, offset: number, format: Format): AbbreviationTable {
  const { tables, shapes } = knownIn(section);
  return cached(tables, `${offset} ${format.version} ${format.offsetSize}`, () =>
    readTable(new Cursor(section, offset), plainFormat(format), shapes),
  );
}

/** A table that reads only the abbreviations that are asked for. Passing over one costs a tenth as much. */
export class LazyTable {
  /** Where the abbreviations start that `cursor` has passed, by their codes. */
  private readonly starts: number[] = [];
  private readonly read: (Abbreviation | undefined)[] = [];
  private readonly cursor: Cursor;
  private readonly format: Format;

  constructor(section: Section, offset: number, format: Format) {
    this.cursor = new Cursor(section, offset);
    this.format = plainFormat(format);
  }

  get(code: number): Abbreviation | undefined {
    return this.read[code] ?? this.find(code);
  }

  private find(wanted: number): Abbreviation | undefined {
    const { cursor, starts } = this;
    while (!(wanted in starts)) {
      if (cursor.done || cursor.bytes[cursor.position] === 0) return undefined;
      const code = cursor.uleb();
      starts[code] = cursor.position;
      skipAbbreviation(cursor);
    }
    const { section } = cursor;
    return (this.read[wanted] = sharedAbbreviation(
      new Cursor(section, starts[wanted]),
      this.format,
      knownIn(section).shapes,
    ));
  }
}

/** Moves past an abbreviation as `readAbbreviation` does. */
function skipAbbreviation(cursor: Cursor): void {
  const { bytes, end } = cursor;
  let at = cursor.position;
  while (bytes[at++] >= 0x80);
  for (at++; at < end;) {
    const attribute = bytes[at];
    while (bytes[at++] >= 0x80);
    const form: Form = bytes[at];
    while (bytes[at++] >= 0x80);
    if (attribute === 0) break;
    if (form === Form.implicit_const) while (bytes[at++] >= 0x80);
  }
  cursor.position = at;
}

function readTable(cursor: Cursor, format: Format, shapes: Known['shapes']): AbbreviationTable {
  const table: Abbreviation[] = [];
  for (let code; !cursor.done && (code = cursor.uleb()) !== 0;)
    table[code] = sharedAbbreviation(cursor, format, shapes);
  return table;
}

/** Reads an abbreviation, unless one of the same bytes is known. */
function sharedAbbreviation(cursor: Cursor, format: Format, shapes: Known['shapes']): Abbreviation {
  const start = cursor.position;
  const hash = hashAbbreviation(cursor);
  let shape = shapes.get(hash);
  if (!shape || !isShape(shape, cursor.bytes, start, format)) {
    cursor.position = start;
    shape = { start, abbreviation: readAbbreviation(cursor, format), end: cursor.position, format };
    shapes.set(hash, shape);
  }
  return shape.abbreviation;
}

/** Hashes an abbreviation, and moves past it as `readAbbreviation` does. */
function hashAbbreviation(cursor: Cursor): number {
  let hash = (cursor.uleb() * 2 + cursor.u8()) | 0;
  const { bytes, end } = cursor;
  for (;;) {
    const at = cursor.position;
    const isShort = at + 2 <= end && (bytes[at] | bytes[at + 1]) < 0x80;
    const attribute = isShort ? bytes[at] : cursor.uleb();
    const form: Form = isShort ? bytes[at + 1] : cursor.uleb();
    if (isShort) cursor.position = at + 2;
    if (attribute === 0) return hash >>> 2;
    const constant = form === Form.implicit_const ? cursor.uleb() : 0;
    hash = Math.imul(hash ^ (hash >>> 15) ^ (attribute << 8) ^ form ^ (constant << 16), 0x9e3779b1);
  }
}

function isShape(shape: Shape, bytes: Buffer, start: number, { version, offsetSize }: Format): boolean {
  for (let at = shape.start; at < shape.end; at++) if (bytes[at] !== bytes[start++]) return false;
  return shape.format.version === version && shape.format.offsetSize === offsetSize;
}

function readAbbreviation(cursor: Cursor, format: Format): Abbreviation {
  const tag = cursor.uleb();
  const hasChildren = cursor.u8() !== 0;
  const attributes: At[] = [];
  const forms: Form[] = [];
  const constants: number[] = [];
  for (;;) {
    const attribute = cursor.uleb();
    const form: Form = cursor.uleb();
    if (attribute === 0) return new Abbreviation(tag, hasChildren, attributes, forms, constants, format);
    attributes.push(attribute);
    forms.push(form);
    constants.push(form === Form.implicit_const ? cursor.sleb() : 0);
  }
}
