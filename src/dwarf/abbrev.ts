// .debug_abbrev: the shapes of entries (DWARF 5 §7.5.3).
import type { Cursor } from '../elf/cursor';
import { type At, Form, type Tag } from './constants';
import { fixedSize, type Format, skipForm } from './forms';

/** The shape that many entries share, compiled so that an entry can be skipped in a step or two. */
export class Abbreviation {
  /** Pairs of a fixed byte count and then a form of varying size. */
  private readonly steps: number[] = [];
  /** The fixed bytes after the last step. */
  private readonly tail: number = 0;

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
      if (size < 0) this.steps.push(this.tail, form);
      this.tail = size < 0 ? 0 : this.tail + size;
    }
  }

  has(attribute: At): boolean {
    return this.attributes.includes(attribute);
  }

  /** Moves from an entry's first attribute to the next entry. */
  skipAttributes(cursor: Cursor): void {
    const { steps } = this;
    for (let i = 0; i < steps.length; i += 2) {
      cursor.position += steps[i];
      skipForm(cursor, steps[i + 1], this.format);
    }
    cursor.skip(this.tail);
  }

  /** Moves from an entry's first attribute to the value of `attribute`, and returns its form. */
  seek(cursor: Cursor, attribute: At): Form {
    const index = this.attributes.indexOf(attribute);
    if (index < 0) return Form.absent;
    for (let i = 0; i < index; i++) skipForm(cursor, this.forms[i], this.format);
    return this.forms[index] === Form.indirect ? cursor.uleb() : this.forms[index];
  }

  /** The value of an attribute whose form is `implicit_const`. */
  implicitConstant(attribute: At): number {
    return this.constants[this.attributes.indexOf(attribute)];
  }
}

/** Abbreviations by their codes. */
export type AbbreviationTable = readonly (Abbreviation | undefined)[];

export function readAbbreviations(cursor: Cursor, format: Format): AbbreviationTable {
  const table: Abbreviation[] = [];
  for (let code; !cursor.done && (code = cursor.uleb()) !== 0;) {
    const tag = cursor.uleb();
    const hasChildren = cursor.u8() !== 0;
    const [attributes, forms, constants]: number[][] = [[], [], []];
    for (;;) {
      const attribute = cursor.uleb();
      const form: Form = cursor.uleb();
      if (attribute === 0) break;
      attributes.push(attribute);
      forms.push(form);
      constants.push(form === Form.implicit_const ? cursor.sleb() : 0);
    }
    table[code] = new Abbreviation(tag, hasChildren, attributes, forms, constants, format);
  }
  return table;
}
