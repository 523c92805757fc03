// Questions about how types are related: sameness, inheritance, membership and alignment.
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { cached } from '../../support/collections';
import { fail } from '../../support/errors';
import { builtinType } from './builtin-types';
import { withoutArguments } from '../names/names';
import { classAt, findSubobjects, partingOf, type Path } from './subobjects';
import { type Field, representationOf, type StructType, type Type, unaliased } from './type';

const DEEPEST_NESTING = 50;
const memberPaths = new WeakMap<StructType, Map<string, Path | undefined>>();
const alignments = new WeakMap<StructType, number>();
const closures = new WeakMap<StructType, boolean>();

/** Whether they are one type but for typedefs and qualifiers. Each unit has its own copy of a type, so names decide. */
export function isSameType(first: Type, second: Type, depth = 0): boolean {
  const [a, b] = [unaliased(first), unaliased(second)];
  if (a === b) return true;
  if (a.kind !== b.kind || depth > DEEPEST_NESTING) return false;
  if (a.kind === 'pointer' && b.kind === 'pointer')
    return a.sigil === b.sigil && isSameType(a.target, b.target, depth + 1);
  if (a.kind === 'array' && b.kind === 'array')
    return a.length === b.length && isSameType(a.target, b.target, depth + 1);
  if (!isSameRepresentation(a, b)) return false;
  if (a.kind === 'base')
    return a.size === b.size && (builtinType(a.name) ?? a).name === (builtinType(b.name) ?? b).name;
  if (a.name !== b.name) return false;
  const members = ({ fields }: StructType): string =>
    fields.map(({ name, bitOffset }) => `${name} ${bitOffset}`).join();
  const isAnonymous = a.kind === 'struct' && b.kind === 'struct' && a.name.endsWith('{…}');
  return a.size === b.size && (!isAnonymous || members(a) === members(b));
}

function isSameRepresentation(first: Type, second: Type): boolean {
  const [a, b] = [representationOf(first), representationOf(second)];
  return a.format === b.format && !a.isBigEndian === !b.isBigEndian;
}

export function isConst(declared: Type): boolean {
  let type = declared;
  for (let depth = 0; (type.kind === 'typedef' || type.kind === 'qualified') && depth < DEEPEST_NESTING; depth++) {
    if (type.spelling === 'const') return true;
    type = type.target;
  }
  return false;
}

/** The path to the class itself, or to its first base, that passes `test`. */
export function pathToBase(declared: StructType, test: (type: StructType) => boolean, depth = 0): Path | undefined {
  const type = declared.resolved;
  if (test(type)) return [];
  for (const field of depth < DEEPEST_NESTING ? type.fields : []) {
    const base = field.role === 'base' ? field.type.resolved : undefined;
    const rest = base?.kind === 'struct' ? pathToBase(base, test, depth + 1) : undefined;
    if (rest) return [field, ...rest];
  }
  return undefined;
}

/** As `pathToBase`, but it throws if the object has more than one such base. */
export function pathToOnlyBase(type: StructType, test: (type: StructType) => boolean): Path | undefined {
  const [first, second] = findSubobjects(type, test) as (Path | undefined)[];
  if (!first || !second) return first;
  const [one, other] = partingOf(first, second);
  return fail(
    `${classAt(type, first).shortName} is an ambiguous base of ${type.shortName}: go by way of ${one} or ${other}.`,
  );
}

/**
 * The path to a member by name. A class's own members hide those of its bases. It throws if two bases both have the
 * name.
 */
export function pathToMember(type: StructType, name: string, depth = 0): Path | undefined {
  const within = (owner: StructType): Path | undefined => pathToOwnMember(owner, name, depth);
  const search = (): Path | undefined => {
    const paths = findSubobjects(type, (owner) => within(owner) !== undefined).map((path) => [
      ...path,
      ...within(classAt(type, path))!,
    ]);
    // A static member is one thing, by however many ways it is reached.
    const isShared = (path: Path): boolean =>
      path.at(-1)?.role === 'static' && path.at(-1)!.die.is(paths[0].at(-1)?.die);
    const rival = paths.slice(1).find((path) => !isShared(path));
    if (!rival) return paths.at(0);
    const [one, other] = partingOf(paths[0], rival);
    return fail(`The member ${name} is ambiguous: write ${one}::${name} or ${other}::${name}.`);
  };
  return cached(
    cached(memberPaths, type, () => new Map<string, Path | undefined>()),
    name,
    search,
  );
}

/** The path to a member that is not inherited, though it may be within an anonymous struct or union. */
function pathToOwnMember(type: StructType, name: string, depth: number): Path | undefined {
  const own = type.fields.find(
    (field) => field.role !== 'base' && (field.name === name || nameOfField(type, field) === name),
  );
  if (own) return [own];
  for (const field of depth < DEEPEST_NESTING ? type.fields : []) {
    const inner = field.name === undefined ? field.type.resolved : undefined;
    const rest = inner?.kind === 'struct' && pathToMember(inner, name, depth + 1);
    if (rest) return [field, ...rest];
  }
  return undefined;
}

/** The name that the programmer knows: compilers put `__` before Rust's tuple fields, and GCC before captures. */
export function nameOfField(owner: StructType, { name }: Field): string | undefined {
  if (!name?.startsWith('__')) return name;
  return (owner.isRust ? /^__\d+$/.test(name) : isClosure(owner)) ? name.slice(2) : name;
}

/** Whether it is the type of a C++ lambda. */
export function isClosure(type: StructType): boolean {
  const { die, language } = type.definition;
  // In a type unit Clang leaves the call operator out, but nothing else can have a member named `this`.
  const isTelling = ({ name = '' }: Die): boolean => /^(operator\(\)|~?<lambda|(__)?this$)/.test(name);
  return cached(
    closures,
    type,
    () =>
      language === 'c++' && (die.name === undefined ? die.children().some(isTelling) : die.name.startsWith('<lambda')),
  );
}

/** The member functions that a class itself declares. */
export function methodsOf(type: StructType, name?: string): Die[] {
  return type.resolved.definition.die
    .children()
    .filter((die) => die.tag === Tag.subprogram)
    .filter((die) => name === undefined || die.name === name || withoutArguments(die.name ?? '') === name);
}

export function hasVirtualTable(type: StructType): boolean {
  const declaresOne = ({ fields }: StructType): boolean =>
    fields.some(({ isArtificial, name }) => isArtificial && name?.startsWith('_vptr'));
  return type.definition.language === 'c++' && pathToBase(type, declaresOne) !== undefined;
}

/**
 * The alignment of a type in bytes. DWARF states it only where it is not the natural one, and says nothing of packing.
 */
export function alignmentOf(declared: Type, depth = 0): number {
  const type = declared.resolved;
  const size = type.size || 1;
  if (depth > DEEPEST_NESTING) return 1;
  if (type.kind === 'array' && !type.isVector) return alignmentOf(type.target, depth + 1);
  if (type.kind === 'base' && type.encoding === 'complex') return Math.ceil(size / 2);
  if (type.kind !== 'struct') return type.kind === 'member-pointer' ? 8 : size;
  return type.definition.die.has(At.declaration)
    ? 8
    : cached(alignments, type, () => alignmentOfStruct(type, size, depth));
}

function alignmentOfStruct(type: StructType, size: number, depth: number): number {
  const natural = type.fields
    .filter(({ role }) => role !== 'static')
    .reduce(
      (most, { die, type: inner }) => Math.max(most, die.number(At.alignment) ?? alignmentOf(inner, depth + 1)),
      1,
    );
  return Math.max(1, type.definition.die.number(At.alignment) ?? Math.min(natural, size & -size || natural));
}

export function alignUp(offset: number, alignment: number): number {
  return Math.ceil(offset / alignment) * alignment;
}
