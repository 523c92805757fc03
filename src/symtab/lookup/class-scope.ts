// Classes as scopes: what `this` brings into view, and where the names of base classes are.
import { Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import type { Block } from '../block';
import { coroutineOf } from '../coroutines/coroutine';
import { declarationOf, scopesOf } from '../names/names';
import type { DebugSymbol } from '../symbol';
import type { StructType, Type } from '../types/type';

/** A qualified name, split at each `::`. */
export type Path = readonly string[];

const DEEPEST_INHERITANCE = 50;

/** The `this` of the member function that a block is in. GCC calls that of a lambda `__closure`. */
export function thisOf(block: Block): DebugSymbol | undefined {
  // In a coroutine, GCC makes the arguments variables.
  const isActor = coroutineOf(block.instance)?.compiler === 'gcc';
  return block.instance?.symbols.find(
    ({ isArgument, identifier }) => (isArgument || isActor) && (identifier === 'this' || identifier === '__closure'),
  );
}

export function isFieldOfThis(block: Block, name: string): boolean {
  const own = classOf(thisOf(block)?.type);
  // A lambda that captures `this` keeps it as a member.
  const captured = own?.fields.find((field) => field.name === 'this' || field.name === '__this');
  return [own, classOf(captured?.type)].some((type) => type && hasMember(type, name, 0));
}

/** The template parameters of a block's function, and then those of the classes and functions around it. */
export function templateParametersOf(block: Block): Die[] {
  const die = block.instance?.die;
  if (!die || block.sourceUnit.language !== 'c++') return [];
  const outer = scopesOf(die).flatMap((scope) =>
    scope.die.tag === Tag.namespace ? [] : [scope.die, declarationOf(scope.die)],
  );
  return [...die.lineage(), ...outer.reverse()].flatMap((owner) =>
    owner.children([Tag.template_type_parameter, Tag.template_value_parameter]),
  );
}

export function pathOf(die: Die): Path {
  const unnamed = die.tag === Tag.namespace ? '(anonymous namespace)' : '(anonymous)';
  return [...scopesOf(die).map(({ name }) => name), declarationOf(die).name ?? unnamed];
}

/** The qualified names of a class and of its bases, its own first. Empty for a type that is not a class. */
export function pathsWithBases(type: Type | undefined, depth = 0): Path[] {
  const struct = type?.resolved;
  if (struct?.kind !== 'struct' || depth > DEEPEST_INHERITANCE) return [];
  const bases = struct.fields.filter(({ role }) => role === 'base');
  return [pathOf(struct.definition.die), ...bases.flatMap((base) => pathsWithBases(base.type, depth + 1))];
}

/** The classes with their bases, and the namespaces, around a block's function: innermost first, the global one last. */
export function enclosingScopes(block: Block | undefined): Path[] {
  const die = block?.instance?.die;
  if (!block || !die || block.sourceUnit.language === 'c') return [[]];
  const paths = scopesOf(die).flatMap(({ die: scope }) => {
    const isClass = scope.tag !== Tag.namespace && scope.tag !== Tag.subprogram;
    return isClass ? pathsWithBases(block.owner.types.of(scope)).reverse() : [pathOf(scope)];
  });
  return [...paths.reverse(), []];
}

/** The class that a type is, or points to. */
function classOf(type: Type | undefined): StructType | undefined {
  const outer = type?.resolved;
  const inner = outer?.kind === 'pointer' ? outer.target.resolved : outer;
  return inner?.kind === 'struct' ? inner : undefined;
}

function hasMember(type: StructType, name: string, depth: number): boolean {
  const own = type.fields.find((field) => field.role !== 'base' && field.name === name);
  if (own) return own.role === 'member';
  return type.fields.some((field) => {
    const inner = field.role === 'base' || field.name === undefined ? field.type.resolved : undefined;
    return inner?.kind === 'struct' && depth < DEEPEST_INHERITANCE && hasMember(inner, name, depth + 1);
  });
}
