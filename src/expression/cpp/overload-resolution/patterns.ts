// Template argument deduction works on patterns: types as trees, with template parameters as variables. This file
// builds such trees and matches one against another.
import { withoutArguments } from '../../../symtab/names/names';
import { includes, type Qualifiers, qualifiersOf, withoutTypedefs } from '../../../symtab/types/qualifiers';
import { AliasType, type Type, unaliased } from '../../../symtab/types/type';

export interface Pattern {
  /** `*` for a pointer, `std::vector` for an instance of that template, and for a variable a name of its own. */
  readonly head: string;
  readonly parts: readonly Pattern[];
  readonly qualifiers: Qualifiers;
  /** For a variable, the position of the template parameter that it stands for. */
  readonly variable?: number;
  /** True in a non-deduced context, such as `typename Traits<T>::type`. */
  readonly isOpaque?: boolean;
}

/**
 * The `keyOf` the type that each variable has matched. A variable of a pack may match different types without failing.
 */
export type Bindings = Map<number, string>;

const DEEPEST_NESTING = 8;
/** The binding of a variable that has matched different things, so that it equals the argument of no instance. */
const MISMATCH = '';

/** The pattern of a concrete type or constant. It has no variables. */
export function patternOf(source: Type | bigint, depth = 0): Pattern {
  if (typeof source === 'bigint') return { head: String(source), parts: [], qualifiers: 0 };
  const [head, ...parts] = depth > DEEPEST_NESTING ? [withoutTypedefs(source).name] : structureOf(source);
  return {
    head,
    parts: parts.map((part) => patternOf(part, depth + 1)),
    qualifiers: qualifiersOf(source),
    isOpaque: isMemberTypedef(source),
  };
}

/**
 * Recovers a template's pattern from an instance's. `variables` are the instance's template arguments by position, and
 * each subtree that equals one becomes that variable. If two arguments are equal, the one that is not yet `used` is
 * taken, so that `pair<int, int>` becomes `pair<T, U>`.
 */
export function generalized(tree: Pattern, variables: ReadonlyMap<number, Pattern>, used: Set<number>): Pattern {
  if (tree.isOpaque) return tree;
  const fitting = [...variables].filter(
    ([, argument]) =>
      includes(tree.qualifiers, argument.qualifiers) && keyOf(tree, argument.qualifiers) === keyOf(argument),
  );
  if (fitting.length === 0) return { ...tree, parts: tree.parts.map((part) => generalized(part, variables, used)) };
  const [variable, { qualifiers }] = fitting.find(([position]) => !used.has(position)) ?? fitting[0];
  used.add(variable);
  return { head: `$${variable}`, parts: [], qualifiers: tree.qualifiers & ~qualifiers, variable };
}

/** Nothing is deduced from `typename Traits<T>::type`, or from a plain typedef. An alias template is seen through. */
function isMemberTypedef(declared: Type): boolean {
  const type = declared.kind === 'qualified' ? declared.target : declared;
  return type instanceof AliasType && type.kind === 'typedef' && !type.spelling.endsWith('>');
}

function structureOf(declared: Type): [head: string, ...parts: (Type | bigint)[]] {
  const type = unaliased(declared);
  if (type.kind === 'pointer' && type.spelling === undefined) return [type.sigil, type.target];
  if (type.kind === 'member-pointer') return ['::*', type.container(), type.target];
  if (type.kind === 'array') return ['[]', type.target, BigInt(type.length ?? -1)];
  if (type.kind === 'function') return ['()', type.target, ...type.signature.parameters];
  if (type.kind !== 'struct') return [withoutTypedefs(type).name];
  const { definition, templateArguments } = type.resolved;
  // Each lambda is a distinct class with no name, so the offset of its entry tells them apart.
  if (definition.die.name === undefined) return [`${type.name} ${definition.die.offset}`];
  const isInstance = type.name.endsWith('>') && templateArguments.length > 0;
  return isInstance ? [withoutArguments(type.name), ...templateArguments] : [type.name];
}

/** A string that is equal for equal patterns. The qualifiers of an array count as those of its elements. */
export function keyOf({ head, parts, qualifiers: own }: Pattern, qualifiers = own): string {
  const inner = parts.map((part, at) => keyOf(part, head === '[]' && at === 0 ? qualifiers : part.qualifiers));
  return `${qualifiers}${head}(${inner.join()})`;
}

export function hasVariables({ variable, parts }: Pattern): boolean {
  return variable !== undefined || parts.some(hasVariables);
}

/**
 * What `matches` may overlook. Qualifiers may differ in the top `looseLevels` levels of the tree, since a call can add
 * them to an argument and to a pointer's target.
 */
export interface Leeway {
  readonly looseLevels: number;
  /**
   * The position of a parameter pack's first variable. A pack may match more or fewer types than it has in the
   * instance.
   */
  readonly packStart?: number;
}

/** Whether some choice of the variables makes `pattern` into `actual`. It adds that choice to `bindings`. */
export function matches(
  pattern: Pattern,
  actual: Pattern,
  bindings: Bindings,
  { looseLevels, packStart }: Leeway,
): boolean {
  const { variable, head, parts, qualifiers } = pattern;
  if (variable !== undefined) {
    if (looseLevels <= 0 && !includes(actual.qualifiers, qualifiers)) return false;
    const key = keyOf(actual, actual.qualifiers & ~qualifiers);
    const known = bindings.get(variable) ?? key;
    const isPacked = packStart !== undefined && variable >= packStart;
    bindings.set(variable, known === key ? key : MISMATCH);
    return known === key || isPacked;
  }
  if (head !== actual.head || (looseLevels <= 0 && qualifiers !== actual.qualifiers)) return false;
  if (parts.length !== actual.parts.length) {
    // Only a pack can match another number of parts, and then deduction gives another instance.
    if (packStart !== undefined) bindings.set(packStart, MISMATCH);
    return packStart !== undefined;
  }
  const below = { '*': looseLevels - 1, '[]': looseLevels }[head] ?? 0;
  return parts.every((part, at) => matches(part, actual.parts[at], bindings, { looseLevels: below, packStart }));
}
