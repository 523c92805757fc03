// Looks up the member functions of a class by name, and its constructors and conversion functions.
import { At, Tag } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/info';
import type { Address } from '../../../support/address';
import { fail } from '../../../support/errors';
import { isFromGcc } from '../../../symtab/language';
import { canonical, statedLinkageName, withoutArguments } from '../../../symtab/names/names';
import { objfileOf } from '../../../symtab/objfile';
import { haveSameParameters, isIdentical, qualifiersOf, withoutTypedefs } from '../../../symtab/types/qualifiers';
import { classAt, findSubobjects, partingOf, type Path, virtualBasesOf } from '../../../symtab/types/subobjects';
import { FunctionType, type PointerType, type StructType, type Type, unaliased } from '../../../symtab/types/type';
import { readWord } from '../../../target/target';
import { virtualSlotOf } from '../../../values/abi/calling-convention';
import { follow } from '../../../values/members';
import type { Origin } from '../../../values/origin';
import type { Value } from '../../../values/value';
import { type Callable, copiesOf, type Declaration, definitionOf, entryOf, linkedEntry } from '../../calls/callable';
import { listedMembers, membersNamed } from './class-members';
import { refQualifierOf } from '../overload-resolution/viable';

/** Where a member function is looked for: in an object, or in a class alone. */
interface Scope {
  readonly origin: Origin;
  readonly type: StructType;
  readonly object?: Value;
  readonly isVirtual?: boolean;
}

const CONVERSION_FUNCTION = /^operator (?!(new|delete|co_await)\b)/;

/**
 * The overloads of a member function, from the class that declares the name. If `isVirtual` is false, calls of them
 * bypass the virtual table.
 */
export function methodsNamed(object: Value, name: string, isVirtual = true): Callable[] {
  const type = object.type.resolved;
  return type.kind === 'struct' && !type.isRust ? lookUp({ origin: object.origin, type, object, isVirtual }, name) : [];
}

/** As `methodsNamed`, where there is no object. Only the static ones can be called. */
export function methodsOfClass(origin: Origin, type: StructType, name: string): Callable[] {
  return lookUp({ origin, type }, name);
}

/** The part of its object that a member function's `this` points to. */
export function selfOf({ object }: Callable): Value | undefined {
  return object && follow(object.value, object.path);
}

/** The function that is `offset` bytes into an object's virtual table. */
export function virtualEntry(object: Value, offset: number): Address {
  const table = readWord(object.target, object.pointer().toBigInt());
  return readWord(object.target, table + BigInt(offset));
}

/** The constructors of a type. Empty unless it is a C++ class. */
export function constructorsOf(origin: Origin, declared: Type): Callable[] {
  const type = unaliased(declared).kind === 'struct' ? (declared.resolved as StructType) : undefined;
  if (type?.definition.language !== 'c++') return [];
  return membersNamed(origin, type, withoutArguments(type.definition.die.name ?? '')).flatMap((die) => {
    const declaration = { objfile: objfileOf(type), die };
    const entry = (): Address | undefined => constructorEntry(origin, type, declaration);
    return die.tag === Tag.subprogram
      ? { name: type.shortName, type: typeOf(declaration), declaration, constructs: type, entry }
      : [];
  });
}

/**
 * The conversion functions of an object's class, with the inherited ones that it does not hide. For ranking, all count
 * as members of the object's own class.
 */
export function conversionFunctionsOf(object: Value): Callable[] {
  const type = unaliased(object.type).kind === 'struct' ? (object.type.resolved as StructType) : undefined;
  if (type?.definition.language !== 'c++') return [];
  const scope = { origin: object.origin, type, object, isVirtual: true };
  const within = (path: Path): Callable[] => {
    const owner = classAt(type, path);
    const own = [...listedMembers(owner)].flatMap(([name, dies]) => (CONVERSION_FUNCTION.test(name) ? dies : []));
    const callables = own.filter(({ tag }) => tag === Tag.subprogram).map((die) => callableOf(scope, path, die, type));
    const isHidden = (inherited: Callable): boolean =>
      callables.some((one) => isIdentical(one.type!.target, inherited.type!.target));
    const bases = owner.fields.filter(({ role, type: base }) => role === 'base' && base.resolved.kind === 'struct');
    return [...callables, ...bases.flatMap((base) => within([...path, base])).filter((one) => !isHidden(one))];
  };
  return distinct(within([]));
}

/** Removes duplicates, which arise when a class inherits from the same base along several paths. */
function distinct(callables: readonly Callable[]): Callable[] {
  return callables.filter(
    (one, at) => callables.findIndex(({ declaration }) => declaration!.die.is(one.declaration!.die)) === at,
  );
}

function lookUp(scope: Scope, name: string): Callable[] {
  if (CONVERSION_FUNCTION.test(name) && scope.object)
    return conversionFunctionsOf(scope.object).filter(
      ({ type }) => canonical(`operator ${withoutTypedefs(type!.target).name}`) === canonical(name),
    );
  const paths = declarersOf(scope.origin, scope.type, name);
  const [first, second] = paths as (Path | undefined)[];
  if (!first) return [];
  const owner = classAt(scope.type, first);
  const found = distinct(overloadsIn(scope, first, name, owner));
  const isShared =
    paths.every((path) => classAt(scope.type, path).name === owner.name) &&
    found.every(({ type }) => !type?.signature.self);
  if (second && found.length && !isShared) {
    const [one, other] = partingOf(first, second);
    fail(`The member ${name} is ambiguous: write ${one}::${name} or ${other}::${name}.`);
  }
  return found;
}

function declarersOf(origin: Origin, type: StructType, name: string): Path[] {
  return findSubobjects(type, (base) => membersNamed(origin, base, withoutArguments(name)).length > 0);
}

/** The overloads that one class declares, and those that it takes from its bases with `using Base::name`. */
function overloadsIn(scope: Scope, path: Path, name: string, owner: StructType): Callable[] {
  const type = classAt(scope.type, path);
  const members = membersNamed(scope.origin, type, withoutArguments(name));
  const own = members.filter(({ tag }) => tag === Tag.subprogram).map((die) => callableOf(scope, path, die, owner));
  const imported = members.flatMap((die) =>
    die.tag === Tag.imported_declaration ? (die.reference(At.import) ?? []) : [],
  );
  // GCC records each function that a using-declaration brings into a class. Clang records none.
  const isRecorded = isFromGcc(objfileOf(type).compunitOf(type.definition.die.unit));
  if (isRecorded ? imported.length === 0 : own.length === 0 || name === 'operator=') return own;
  const inherited = type.fields.flatMap((field) => {
    const base = field.role === 'base' ? field.type.resolved : undefined;
    const paths = base?.kind === 'struct' ? declarersOf(scope.origin, base, name) : [];
    return paths.flatMap((rest) => overloadsIn(scope, [...path, field, ...rest], name, owner));
  });
  const unhidden = inherited.filter((one) => !own.some((other) => hides(other, one)));
  if (isRecorded)
    return [
      ...own,
      ...unhidden.filter(({ declaration }) => imported.some((die) => isSameFunction(die, declaration!.die))),
    ];
  const doubt = `${type.shortName} has a using-declaration for it`;
  return [...own, ...unhidden.map((one) => ({ ...one, doubt }))];
}

function isSameFunction(one: Die, other: Die): boolean {
  const linkageName = statedLinkageName(one);
  return one.is(other) || (linkageName !== undefined && linkageName === statedLinkageName(other));
}

function hides(own: Callable, inherited: Callable): boolean {
  const [ours, theirs] = [own, inherited].map(({ type }) => {
    const self = type!.signature.self?.resolved as PointerType | undefined;
    return self ? qualifiersOf(self.target) : 0;
  });
  return (
    haveSameParameters(own.type!, inherited.type!) &&
    ours === theirs &&
    refQualifierOf(own) === refQualifierOf(inherited)
  );
}

function callableOf({ origin, type, object, isVirtual }: Scope, path: Path, die: Die, owner: StructType): Callable {
  const declarer = classAt(type, path);
  const declaration = { objfile: objfileOf(declarer), die };
  const slot = isVirtual && die.flag(At.virtuality) ? virtualSlotOf(die) : undefined;
  return {
    name: `${declarer.shortName}::${die.name}`,
    type: typeOf(declaration),
    declaration,
    object: object && { value: object, path, owner },
    entry: (self) => (slot === undefined || !self ? definitionOf(origin, declaration) : virtualEntry(self, slot * 8)),
  };
}

/** A member function's type. If it returns `auto`, only its definition has the deduced type. */
function typeOf(declaration: Declaration): FunctionType {
  const { objfile, die } = declaration;
  const declared = objfile.types.of(die) as FunctionType;
  let returned = die.reference(At.type);
  for (let depth = 0; returned && returned.name === undefined && depth < 4; depth++)
    returned = returned.reference(At.type);
  if (returned?.tag !== Tag.unspecified_type || !returned.name?.includes('auto')) return declared;
  const defined = (): Type =>
    (copiesOf(declaration).at(0)?.type as FunctionType | undefined)?.target ?? declared.target;
  return new FunctionType(defined, () => declared.signature);
}

/**
 * The address of a constructor. Its declaration has the linkage name of the unified variant C4, for which no code is
 * made (Itanium C++ ABI §5.1.4.3). C1 constructs a complete object. C2 constructs a base subobject, and serves as well
 * unless the class has virtual bases.
 */
function constructorEntry(origin: Origin, type: StructType, declaration: Declaration): Address | undefined {
  const { objfile, die } = declaration;
  const variants = virtualBasesOf(type).length ? ['C1'] : ['C1', 'C2'];
  const linked = variants.map((variant) =>
    linkedEntry(origin, statedLinkageName(die)?.replace(/C4(?=[EIB])/, variant) ?? '', objfile),
  );
  const isUsable = (linkageName: string): boolean => variants.length > 1 || /C1[EIB]/.test(linkageName);
  return (
    linked.find((entry) => entry !== undefined) ??
    copiesOf(declaration)
      .filter(({ linkageName }) => isUsable(linkageName))
      .map(entryOf)
      .find((entry) => entry !== undefined)
  );
}
