// What the names in an expression mean in a frame.
import { Indexed } from '../dwarf/index/name-index';
import { localsOf } from '../frames/visibility';
import { first } from '../support/collections';
import { attempt, fail } from '../support/errors';
import { BOOL, NULLPTR, RUST_TYPES, standardTypedef, UNSIGNED_LONG, VOID } from '../symtab/types/builtin-types';
import type { Language } from '../symtab/language';
import { exceptFunctions } from '../symtab/lookup/global-lookup';
import { lookupName } from '../symtab/lookup/lookup';
import type { Macro } from '../symtab/macros';
import { splitName, squeeze, withoutArguments } from '../symtab/names/names';
import { longDoubleOf } from '../symtab/types/number-types';
import type { DebugSymbol } from '../symtab/symbol';
import { pointerTo, type StructType, type Type } from '../symtab/types/type';
import { pathToMember } from '../symtab/types/type-relations';
import type { Origin } from '../values/origin';
import { machineFor } from '../values/variables/locate';
import { follow } from '../values/members';
import { findInFunction } from '../values/variables/function-statics';
import { readInFile } from '../values/variables/non-locals';
import { readLocal, readName, readSymbol } from '../values/variables/read-variable';
import { makeValue, type Value } from '../values/value';
import { withLengths } from '../values/variable-length';
import { spellInstances } from './cpp/candidates/instances';
import { didYouMean, visibleNames } from './suggestions';
import { unresolved } from './unresolved';

/**
 * The language of expressions in a frame. With no frame or no debug information it is C++, which has the richest
 * syntax.
 */
export function languageOf({ frame }: Origin): Language {
  const language = frame?.block?.compunit.language;
  return language === 'c' || language === 'rust' ? language : 'c++';
}

export function valueOfName(origin: Origin, written: string, file?: string): Value {
  if (file !== undefined) return readInFile(origin, file, written) ?? fail(`There is no ${written} in ${file}.`);
  const isRust = languageOf(origin) === 'rust';
  const name = spelled(origin, written);
  if (name === 'true' || name === 'false')
    return makeValue(origin, isRust ? RUST_TYPES.bool : BOOL, Number(name === 'true'));
  if (name === 'nullptr' || name === 'NULL') return makeValue(origin, name === 'NULL' ? pointerTo(VOID) : NULLPTR, 0);
  // GCC leaves `npos` out of the debug information, and conditions often test for it.
  if (/^(std::)?w?string(_view)?::npos$/.test(name) && !isRust) return makeValue(origin, UNSIGNED_LONG, -1n);
  const value = name.includes('#') ? undefined : readName(origin, name);
  if (value) return value;

  const locals = origin.frame ? localsOf(origin.frame) : [];
  const local = locals.find(({ tag, symbol }) => tag === name || symbol.identifier === name);
  if (local?.visibility === 'undeclared')
    fail(`${local.symbol.identifier} is not yet declared here; its declaration is on line ${local.symbol.line}.`);
  const symbol =
    local?.symbol ??
    findInFunction(origin.program.objfiles, splitName(name), { near: origin.frame?.block?.sourceUnit });
  return (symbol ? readSymbol(origin, symbol) : staticMember(origin, name)) ?? unknownName(origin, name);
}

/** Splits `Class::member`. Undefined unless the part before the last `::` names a class. */
export function memberOfClass(origin: Origin, name: string): { owner: StructType; member: string } | undefined {
  const path = splitName(name);
  const owner = path.length > 1 && path[0] ? typeNamed(origin, path.slice(0, -1).join('::'))?.resolved : undefined;
  return owner?.kind === 'struct' ? { owner, member: path[path.length - 1] } : undefined;
}

/** A static member that symbol lookup misses, because it is inherited or is only declared in its class. */
function staticMember(origin: Origin, name: string): Value | undefined {
  const named = memberOfClass(origin, name);
  const fields = named && pathToMember(named.owner, named.member);
  if (!fields) return undefined;
  if (fields.at(-1)?.role !== 'static') fail(`${name} is not static, so it has a value only in an object.`);
  return follow(makeValue(origin, named.owner, Buffer.alloc(0)), fields);
}

function unknownName(origin: Origin, name: string): never {
  const names = [...visibleNames(origin, splitName(name).slice(0, -1))].map(({ label }) => label);
  if (attempt(() => typeNamed(origin, name))) fail(`${name} is a type, and has no value.`);
  return unresolved(
    `There is no variable, function or enumerator named ${name} here.${didYouMean(splitName(name).at(-1) ?? name, names)}`,
  );
}

/** The type that a name means. Undefined if there is none, or if a local variable hides it. */
export function typeNamed(origin: Origin, written: string): Type | undefined {
  if (readLocal(origin, written)) return undefined;
  const unit = written === 'long double' ? origin.frame?.block?.compunit : undefined;
  if (unit) return longDoubleOf(unit);
  const name = spelled(origin, written);
  const type =
    origin.program.lookupType(name, origin.frame?.block) ?? standardTypedef(name) ?? abbreviatedType(origin, name);
  // In C, `stat` alone is never `struct stat` if there is a variable or a function of that name.
  const isBareTag = type && type.kind !== 'typedef' && /^(struct|union|enum) /.test(type.name) && !name.includes(' ');
  if (!type || (isBareTag && symbolWithValue(origin, name))) return undefined;
  const objfile = origin.frame?.objfile;
  return objfile ? withLengths(type, () => machineFor(origin, objfile)) : type;
}

/** A name with its template arguments as the debug information spells them. */
export function spelled(origin: Origin, name: string): string {
  return languageOf(origin) === 'c++' ? spellInstances(origin, name, (inner) => typeNamed(origin, inner)) : name;
}

/**
 * Finds a type by its short name, such as `std::vector<int>` or `Vec<u8>`. Its full name has the default arguments too.
 */
function abbreviatedType(origin: Origin, name: string): Type | undefined {
  if (!name.endsWith('>')) return undefined;
  const [identifier, wanted] = [withoutArguments(splitName(name).at(-1) ?? ''), squeeze(name)];
  for (const objfile of origin.program.ownObjfiles) {
    const die = first(
      objfile.indexed(identifier, Indexed.type),
      (entry) => squeeze(objfile.types.of(entry).shortName) === wanted,
    );
    if (die) return objfile.types.of(die);
  }
  return undefined;
}

export function isVariable(origin: Origin, name: string): boolean {
  if (readLocal(origin, name)) return true;
  // Looking among functions is slow, and matters only if one may hide a variable.
  const isData = exceptFunctions(({ addrClass }) => addrClass !== 'typedef');
  const variable = lookupName(origin.program.ownObjfiles, name, { block: origin.frame?.block }, isData).symbol;
  return variable !== undefined && symbolWithValue(origin, name)?.isFunction === false;
}

/** The program's own variable, function or enumerator of that name. */
export function symbolWithValue(origin: Origin, name: string): DebugSymbol | undefined {
  const hasValue = ({ addrClass }: DebugSymbol): boolean => addrClass !== 'typedef';
  return lookupName(origin.program.ownObjfiles, name, { block: origin.frame?.block }, hasValue).symbol;
}

export function macroNamed({ frame }: Origin, name: string): Macro | undefined {
  const macros = frame?.block?.compunit.macros;
  // `errno` expands to a call, but can be read without one.
  return macros && name !== 'errno' && name !== 'NULL' ? macros.lookup(name, frame.findSal()) : undefined;
}
