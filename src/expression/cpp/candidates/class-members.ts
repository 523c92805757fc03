// Lists the members that one class declares, by name. A function's name is taken without its template arguments.
import { At, Tag } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/info';
import { Indexed } from '../../../dwarf/index/name-index';
import { cached, uniqueBy } from '../../../support/collections';
import { declarationOf, qualifiedName, statedLinkageName, withoutArguments } from '../../../symtab/names/names';
import { nameDeclaredBy } from '../../../symtab/lookup/namespaces';
import { objfileOf } from '../../../symtab/objfile';
import { isIdentical } from '../../../symtab/types/qualifiers';
import type { StructType, Type } from '../../../symtab/types/type';
import { methodsOf } from '../../../symtab/types/type-relations';
import type { Origin } from '../../../values/origin';

const DEEPEST_NESTING = 50;
const listed = new WeakMap<StructType, Map<string, Die[]>>();
const gathered = new WeakMap<StructType, Map<string, Die[]>>();

/**
 * The members in the class's own DWARF entry. Data members and using-declarations are included, since they too hide the
 * names of a base.
 */
export function listedMembers(type: StructType): ReadonlyMap<string, Die[]> {
  return cached(listed, type, () => {
    const members = new Map<string, Die[]>();
    const others = type.definition.die.children([Tag.member, Tag.variable, Tag.imported_declaration]);
    for (const die of [...methodsOf(type), ...others]) {
      const name = withoutArguments(nameDeclaredBy(die) ?? die.name ?? '');
      if (name) cached(members, name, () => []).push(die);
    }
    return members;
  });
}

/**
 * The members with a given name. A unit lists implicit members and instances of member templates only if it uses them.
 * So if the class's entry is not from the frame's unit, those that other units list are added.
 */
export function membersNamed({ frame }: Origin, type: StructType, name: string): Die[] {
  const objfile = objfileOf(type);
  const own = type.definition.die;
  const members = listedMembers(type).get(name) ?? [];
  if (objfile.compunitOf(own.unit) === frame?.block?.sourceUnit || own.name === undefined) return members;
  const isUnlisted = (die: Die): boolean => {
    const owner = die.parent && declarationOf(die.parent);
    const isMadeOnUse = die.flag(At.artificial) || die.name !== name;
    return (
      isMadeOnUse &&
      withoutArguments(die.name ?? '') === name &&
      owner?.name === own.name &&
      qualifiedName(owner!, own.name!) === type.name
    );
  };
  const gather = (): Die[] => {
    const others = [...objfile.indexed(name, Indexed.function)].map(declarationOf).filter(isUnlisted);
    return uniqueBy(
      [...members, ...others],
      (die) =>
        statedLinkageName(die) ??
        (die.tag === Tag.subprogram
          ? `${die.name} ${objfile.types.of(die).name} ${die.flag(At.rvalue_reference)}`
          : die),
    );
  };
  return cached(
    cached(gathered, type, () => new Map<string, Die[]>()),
    name,
    gather,
  );
}

/** Whether the compiler wrote a special member function, because it is implicit or `= default`. */
export function isCompilersOwn(die: Die): boolean {
  return die.flag(At.artificial) || die.has(At.defaulted);
}

/** Whether assigning to it only copies bytes: neither it nor any part of it has an `operator=` that someone wrote. */
export function isTriviallyAssignable(declared: Type, depth = 0): boolean {
  const type = declared.resolved;
  if (depth > DEEPEST_NESTING) return false;
  if (type.kind === 'array') return isTriviallyAssignable(type.target, depth + 1);
  if (type.kind !== 'struct' || type.definition.language !== 'c++') return true;
  const isWritten = (die: Die): boolean => {
    const own = objfileOf(type).types.of(die);
    const parameter = own.kind === 'function' ? own.signature.parameters.at(0)?.resolved : undefined;
    const source = parameter?.kind === 'pointer' && parameter.isReference ? parameter.target : parameter;
    return die.name === 'operator=' && !isCompilersOwn(die) && source !== undefined && isIdentical(source, type);
  };
  return (
    !listedMembers(type).get('operator=')?.some(isWritten) &&
    type.fields.every(({ role, type: part }) => role === 'static' || isTriviallyAssignable(part, depth + 1))
  );
}
