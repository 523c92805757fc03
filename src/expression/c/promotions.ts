// The integer promotions and the usual arithmetic conversions, which give the type of an operation in C and C++.
import { Tag } from '../../dwarf/constants';
import { builtinType, INT, integerType, LONG, UNSIGNED, UNSIGNED_LONG } from '../../symtab/types/builtin-types';
import { BaseType, type EnumType } from '../../symtab/types/type';
import { isFromGcc } from '../../symtab/language';
import { isSameType } from '../../symtab/types/type-relations';
import { isFloat, isScalar } from '../../values/convert';
import { floatFormat } from '../../values/numbers/floats';
import { widthOf } from '../../values/place';
import type { Value } from '../../values/value';
import { limitsOf, refuse } from '../arithmetic';
import { languageOf } from '../names';

/** The integer promotions: whatever fits an `int` becomes one, narrow bit fields included. */
export function promoted(value: Value, operator: string): BaseType {
  const type = value.type.resolved;
  if (!isScalar(type) || (type.kind !== 'base' && type.kind !== 'enum')) refuse(operator, value.type);
  if (type.kind === 'base' && isFloat(type)) return littleEndian(type);
  if (type.kind === 'enum' && languageOf(value.origin) !== 'c')
    return promotedInteger(
      fixedUnderlyingType(type) ?? firstThatHolds(type, [INT, UNSIGNED, LONG, UNSIGNED_LONG]) ?? type,
      operator,
    );
  // Compilers make an enumeration unsigned if they can. In C a variable of that type is then unsigned, but the
  // enumerators themselves are `int`.
  if (type.kind === 'enum' && value.symbol?.die.tag === Tag.enumerator && firstThatHolds(type, [INT])) return INT;
  return promotedInteger(type, operator, widthOf(value.place));
}

function littleEndian(type: BaseType): BaseType {
  const { format, isBigEndian } = type.representation;
  return isBigEndian ? new BaseType(type.spelling, type.size, type.encoding, undefined, { format }) : type;
}

/**
 * The promotion that overload resolution and `?:` use. There, GCC's C++ promotes a bit field by its declared type and
 * ignores its width.
 */
export function promotedAsDeclared(value: Value, operator: string): BaseType {
  const ignoresWidth = languageOf(value.origin) === 'c++' && isFromGcc(value.origin.frame?.block?.sourceUnit);
  return promoted(ignoresWidth && widthOf(value.place) !== undefined ? value.from(value.type, 0) : value, operator);
}

function promotedInteger(type: BaseType | EnumType, operator: string, bits = type.size * 8): BaseType {
  if (bits < 32) return INT;
  if (bits === 32) return type.isSigned ? INT : UNSIGNED;
  const named = type.size === 8 ? builtinType(type.name) : undefined;
  return named?.kind === 'base' ? named : (integerType(type.size, type.isSigned) ?? refuse(operator, type));
}

/**
 * The `short` of `enum E : short`. DWARF gives every enumeration an underlying type, written or not. It counts as
 * written if the enumeration is scoped, or if the compiler would have chosen another.
 */
export function fixedUnderlyingType(type: EnumType): BaseType | undefined {
  const stated = type.declared.underlying?.();
  const underlying = stated?.resolved;
  if (underlying?.kind !== 'base') return undefined;
  const chosen = firstThatHolds(
    type,
    type.enumerators.some(({ value }) => value < 0n) ? [INT, LONG] : [UNSIGNED, UNSIGNED_LONG],
  );
  return type.declared.isScoped || stated !== underlying || !chosen || !isSameType(chosen, underlying)
    ? underlying
    : undefined;
}

function firstThatHolds({ enumerators }: EnumType, types: readonly BaseType[]): BaseType | undefined {
  return types.find((type) => {
    const { least, most } = limitsOf(type);
    return enumerators.every(({ value }) => value >= least && value <= most);
  });
}

/** The usual arithmetic conversions. */
export function commonType(a: BaseType, b: BaseType): BaseType {
  if (isFloat(a) !== isFloat(b)) return isFloat(a) ? a : b;
  if (isFloat(a)) return floatFormat(a, a.size).fractionBits >= floatFormat(b, b.size).fractionBits ? a : b;
  if (a.size !== b.size) return a.size > b.size ? a : b;
  // `long long` outranks `long`, though it is no wider.
  if (a.name.endsWith('long long') || b.name.endsWith('long long'))
    return builtinType(a.isSigned && b.isSigned ? 'long long' : 'unsigned long long') as BaseType;
  return a.isSigned && !b.isSigned ? b : a;
}
