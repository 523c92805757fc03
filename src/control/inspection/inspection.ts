// What a console's commands need to know of expressions and memory, beyond evaluating.
import { nameAt } from '../disassembly';
import type { Session } from '../session';
import { evaluate, parseIn, typeOfTree } from '../../expression/evaluate';
import { languageOf, typeNamed } from '../../expression/names';
import { Names } from '../../expression/rust/resolution/names';
import { parseType } from '../../expression/syntax/parser';
import { Unresolved } from '../../expression/unresolved';
import type { Frame } from '../../frames/frame';
import { type Address, hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import { DOUBLE, FLOAT, RUST_TYPES, standardTypedef } from '../../symtab/types/builtin-types';
import type { Type } from '../../symtab/types/type';
import { printable, quote } from '../../values/display/strings';
import type { Origin } from '../../values/origin';
import { makeValue, type Value } from '../../values/value';

/** Looks at a session from one frame, or from none. Nothing here calls into the program or changes it. @internal */
export class Inspection {
  private readonly origin: Origin;

  constructor(
    private readonly session: Session,
    frame: Frame | undefined,
  ) {
    this.origin = { program: session.program, frame };
  }

  /** Whether `source` is an expression as far as the grammar goes. */
  parses(source: string): boolean {
    return attempt(() => parseIn(source, this.origin)) !== undefined;
  }

  /** Whether the program has a meaning for `name` here, even if its value cannot be read. */
  knows(name: string): boolean {
    const outcome = attempt(
      () => evaluate(name, this.origin, { sideEffects: false }),
      (error) => error,
    );
    return !(outcome instanceof Unresolved);
  }

  /** The type that `source` names, or else the type of the expression that it is. */
  typeOf(source: string): { type: Type; isNamed: boolean } {
    const { origin } = this;
    const isRust = languageOf(origin) === 'rust';
    const named = attempt(() =>
      isRust ? this.rustType(source) : parseType(source, (name) => typeNamed(origin, name)),
    );
    if (named) return { type: named, isNamed: true };
    const type = isRust
      ? evaluate(source, origin, { sideEffects: false }).type
      : typeOfTree(parseIn(source, origin), origin);
    return { type, isNamed: false };
  }

  /** The number of `size` bytes at `address`. */
  numberAt(address: Address, size: number, isFloat: boolean): Value {
    const bytes = this.session.readMemory(address, size);
    if (bytes.length < size) fail(`The memory at ${hex(address + BigInt(bytes.length))} cannot be read.`);
    const type = isFloat ? [FLOAT, DOUBLE].find((float) => float.size === size) : standardTypedef(`int${size * 8}_t`);
    return makeValue(this.origin, type ?? fail(`There is no floating-point type of ${size * 8} bits.`), bytes);
  }

  /** The quoted string at `address`, of at most `limit` characters of `width` bytes, and the bytes that it takes. */
  stringAt(address: Address, width: number, limit: number): { text: string; size: number } {
    const bytes = this.session.readMemory(address, limit * width);
    if (bytes.length < width) fail(`The memory at ${hex(address)} cannot be read.`);
    let end = 0;
    while (end + width <= bytes.length && bytes.readUIntLE(end, width) !== 0) end += width;
    const text = quote(bytes.subarray(0, end), width);
    return end + width <= bytes.length ? { text, size: end + width } : { text: `${text}…`, size: end };
  }

  /** An address, with the symbol that it lies in: `0x401136 <main+4>`. */
  label(address: Address): string {
    const name = nameAt(this.origin.program, address);
    return name === undefined ? hex(address) : `${hex(address)} <${printable(name)}>`;
  }

  private rustType(name: string): Type | undefined {
    if (Object.hasOwn(RUST_TYPES, name)) return RUST_TYPES[name];
    return new Names(this.origin).type(name) ?? typeNamed(this.origin, name);
  }
}
