// `const` and `volatile`, and the sameness of types where they count.
import { builtinType } from './builtin-types';
import { AliasType, ArrayType, FunctionType, MemberPointerType, PointerType, type Type, unaliased } from './type';
import { isSameType } from './type-relations';

/** A set of the bits `CONST` and `VOLATILE`. */
export type Qualifiers = number;
export const CONST = 1;
export const VOLATILE = 2;

const WORDS = [
  ['volatile', VOLATILE],
  ['const', CONST],
] as const;
const DEEPEST_NESTING = 50;
/** A damaged function type can be each of its own parameters, so function types get less depth. */
const FUNCTION_DEPTH = 10;

/** The qualifiers of a type. An array has those of its elements. */
export function qualifiersOf(declared: Type): Qualifiers {
  let [type, qualifiers] = [declared, 0];
  for (let depth = 0; (type instanceof AliasType || type.kind === 'array') && depth < DEEPEST_NESTING; depth++) {
    for (const [word, bit] of WORDS) if (type.kind === 'qualified' && type.spelling === word) qualifiers |= bit;
    type = type.target;
  }
  return qualifiers;
}

export function includes(all: Qualifiers, some: Qualifiers): boolean {
  return (all & some) === some;
}

/** Adds the qualifiers that the type lacks. A reference or a function takes none. */
export function withQualifiers(type: Type, qualifiers: Qualifiers): Type {
  const [missing, bare] = [qualifiers & ~qualifiersOf(type), unaliased(type)];
  if (!missing || bare.kind === 'function' || (bare.kind === 'pointer' && bare.isReference)) return type;
  if (bare.kind === 'array' && !bare.isVector)
    return new ArrayType(() => withQualifiers(bare.target, missing), bare.length, bare.bound);
  return WORDS.reduce<Type>(
    (inner, [word, bit]) => (missing & bit ? new AliasType('qualified', word, () => inner) : inner),
    type,
  );
}

/** Whether C++ takes them for one type, but for their outermost qualifiers. `int *` is not `const int *`. */
export function isIdentical(first: Type, second: Type, depth = 0): boolean {
  const [a, b] = [unaliased(first), unaliased(second)];
  if (a === b) return true;
  if (depth > DEEPEST_NESTING) return false;
  const haveSame = (one: Type, other: Type, deeper = 1): boolean =>
    qualifiersOf(one) === qualifiersOf(other) && isIdentical(one, other, depth + deeper);
  if (a.kind === 'pointer' && b.kind === 'pointer')
    return a.sigil === b.sigil && a.spelling === b.spelling && haveSame(a.target, b.target);
  if (a.kind === 'member-pointer' && b.kind === 'member-pointer')
    return isSameType(a.container(), b.container()) && haveSame(a.target, b.target);
  if (a.kind === 'array' && b.kind === 'array')
    return a.length === b.length && a.isVector === b.isVector && isIdentical(a.target, b.target, depth + 1);
  if (a.kind === 'function' && b.kind === 'function')
    return haveSame(a.target, b.target, FUNCTION_DEPTH) && haveSameParameters(a, b, depth + FUNCTION_DEPTH);
  // Enumerations with no name are all spelled alike.
  if (a.kind === 'enum' && b.kind === 'enum' && a.name.endsWith('{…}'))
    return a.enumerators.at(0)?.name === b.enumerators.at(0)?.name;
  return isSameType(a, b);
}

export function haveSameParameters({ signature: a }: FunctionType, { signature: b }: FunctionType, depth = 0): boolean {
  return (
    a.isVariadic === b.isVariadic &&
    a.parameters.length === b.parameters.length &&
    a.parameters.every((parameter, at) => isIdentical(parameter, b.parameters[at], depth))
  );
}

/** The type as a compiler writes it among template arguments. A typedef stays only where it is a type's one name. */
export function withoutTypedefs(declared: Type, depth = 0): Type {
  if (depth > DEEPEST_NESTING) return declared;
  const [type, inner] = [unaliased(declared), (part: Type): Type => withoutTypedefs(part, depth + 1)];
  const rebuilt = (): Type => {
    switch (type.kind) {
      case 'pointer':
        return new PointerType(() => inner(type.target), type.sigil, type.spelling);
      case 'member-pointer':
        return new MemberPointerType(() => inner(type.target), type.container);
      case 'array':
        return new ArrayType(() => inner(type.target), type.length);
      case 'function':
        return new FunctionType(
          () => inner(type.target),
          () => ({ ...type.signature, parameters: type.signature.parameters.map(inner), noParameters: '' }),
        );
      case 'base':
        return builtinType(type.name) ?? type;
      default:
        return type.name.endsWith('{…}') ? declared : type;
    }
  };
  return withQualifiers(rebuilt(), qualifiersOf(declared));
}
