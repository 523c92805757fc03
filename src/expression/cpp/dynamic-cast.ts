// `dynamic_cast`, by the type that an object's virtual table gives it ([expr.dynamic.cast] in the C++ standard).
import { At, Tag } from '../../dwarf/constants';
import { uniqueBy } from '../../support/collections';
import { fail } from '../../support/errors';
import { classAt, type Path, pathsToBases } from '../../symtab/types/subobjects';
import type { Field, PointerType, Type } from '../../symtab/types/type';
import { hasVirtualTable, isSameType } from '../../symtab/types/type-relations';
import { completeObject } from '../../values/dynamic-type';
import { findBase, follow } from '../../values/members';
import type { Value } from '../../values/value';

const DW_ACCESS_PUBLIC = 1;

/**
 * A cast to a reference gives the object or throws. A cast to a pointer gives the pointer, which is null if it fails.
 */
export function dynamicCast(operand: Value, to: PointerType): Value {
  const source = to.isReference ? operand : operand.dereference();
  if (source.address === 0n && !to.isReference) return operand.from(to, 0n);
  const found = findBase(source, to.target) ?? withinWhole(source, to.target);
  if (!to.isReference) return operand.from(to, found?.address ?? 0n);
  return (
    found?.as(to.target) ?? fail(`The object is a ${completeObject(source).type.shortName}, not a ${to.target.name}.`)
  );
}

/**
 * A downcast finds the one `target` object that has the source as a public base. Failing that, a cross-cast finds the
 * only `target` in the most derived object.
 */
function withinWhole(source: Value, target: Type): Value | undefined {
  const type = source.type.resolved;
  if (type.kind !== 'struct' || !hasVirtualTable(type))
    fail(`${source.type.shortName} has no virtual functions, so its objects do not say what they are part of.`);
  const whole = completeObject(source.at(source.type, source.pointer().toBigInt()));
  if (target.resolved.kind === 'void') return whole;
  const holdsSource = (object: Value): boolean =>
    partsOf(object, type, isPublic).some(({ address }) => address === source.address);
  const all = partsOf(whole, target);
  const around = all.filter(holdsSource);
  if (around.length === 1) return around[0];
  return all.length === 1 && holdsSource(whole) ? partsOf(whole, target, isPublic).at(0) : undefined;
}

function partsOf(object: Value, wanted: Type, mayPass: (base: Field) => boolean = () => true): Value[] {
  const type = object.type.resolved;
  const paths: Path[] =
    type.kind === 'struct' ? [...pathsToBases(type)].filter((path) => isSameType(classAt(type, path), wanted)) : [];
  return uniqueBy(
    paths.filter((path) => path.every(mayPass)).map((path) => follow(object, path)!),
    ({ address }) => address,
  );
}

/** The bases of a `class` are private unless it says otherwise. */
function isPublic({ die }: Field): boolean {
  const stated = die.number(At.accessibility);
  return stated === undefined ? die.parent?.tag !== Tag.class_type : stated === DW_ACCESS_PUBLIC;
}
