// Assigning to a value. An assignment is refused if copying the bytes would damage the program.
import { attempt, fail } from '../support/errors';
import type { Type } from '../symtab/types/type';
import { isSameType } from '../symtab/types/type-relations';
import { isTrivial } from './abi/calling-convention';
import { convert, isFloat, isLiteral, isScalar } from './convert';
import { refusalToWrite, writePlace } from './place';
import type { Value } from './value';
import { charactersOf, unwrap, viewOf } from './display/views';

const DEEPEST_NESTING = 50;

/** What an assignment to `value` writes to, once references and wrappers are looked through. */
export function destinationOf(value: Value): Value {
  return attempt(() => unwrap(value)) ?? value.referent();
}

/** Stores `source` in `written`, and returns the new value. */
export function assign(written: Value, source: Value, depth = 0): Value {
  const destination = destinationOf(written);
  const type = destination.type.resolved;
  const view = attempt(() => viewOf(destination));
  const given = isSameType(source.referent().type, type) ? source.referent() : unwrap(source);
  const isPointerGiven = given.type.resolved.kind === 'pointer';

  // A value that is shown as its content, such as a `Box`, passes the assignment on to that content.
  const content = type.kind === 'pointer' && type.isTransparent ? destination.dereference() : view?.content;
  const isThrough = !isSameType(given.type, type) && !(type.kind === 'pointer' && isPointerGiven);
  if (content && isThrough && !view?.assign && depth < DEEPEST_NESTING) {
    assign(content, source, depth + 1);
    return written.referent().live();
  }

  const refusal = refusalToWrite(destination.place);
  if (refusal) fail(refusal);
  if (view?.assign && (isThrough || !isCopyable(type))) view.assign((view.characters && charactersOf(given)) ?? given);
  else writePlace(destination.place, bytesFor(destination.type, given), destination.target);
  return written.referent().live();
}

/** The bytes to store when `given` is assigned to a `type`. It throws if the assignment would not be valid. */
export function bytesFor(type: Type, given: Value): Buffer {
  if (!isCopyable(type) && !(type.isRust && isLiteral(given) && isSameType(type, given.type)))
    fail(
      `A value of type ${type.shortName} cannot be assigned as a whole, because a copy of its bytes would not be valid.`,
    );
  if (type.isRust) checkRustScalar(type, given);
  return convert(given, type).bytes();
}

/**
 * Refuses a scalar that does not fit a Rust type. Rust converts nothing implicitly, and an enum, a `char` or a `bool`
 * outside its range is undefined behaviour.
 */
export function checkRustScalar(declared: Type, given: Value): void {
  const [type, from] = [declared.resolved, given.type.resolved];
  if (isSameType(type, from) || !isScalar(type) || !isScalar(from) || type.kind === 'pointer' || isFloat(type)) return;
  const isNumber = type.kind === 'base' && (type.encoding === 'signed' || type.encoding === 'unsigned');
  if (!isNumber || isFloat(from))
    fail(`A value of type ${given.type.shortName} cannot be assigned to ${declared.name}.`);
  if (convert(given, type).toBigInt() !== given.toBigInt())
    fail(`${given.toBigInt()} does not fit in ${declared.name}.`);
}

/**
 * Whether copying the bytes makes a valid value. In Rust, a type that contains a `Box` or a raw pointer is taken to own
 * what that points to.
 */
export function isCopyable(declared: Type, depth = 0): boolean {
  const type = declared.resolved;
  if (!type.isRust) return isTrivial(type);
  if (type.name.startsWith('&') || depth > DEEPEST_NESTING) return depth <= DEEPEST_NESTING;
  if (type.kind === 'pointer') return depth === 0 && !type.isTransparent;
  if (type.kind === 'array') return isCopyable(type.target, depth + 1);
  if (type.kind !== 'struct') return true;
  const variants = type.definition.variantPart()?.variants.map(({ field }) => field) ?? [];
  return [...type.fields, ...variants].every((field) => isCopyable(field.type, depth + 1));
}
