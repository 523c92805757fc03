// Qualified names: working them out from where an entry sits, and matching what a user writes against them.
import { At, Tag } from '../../dwarf/constants';
import type { Die, Unit } from '../../dwarf/info';
import { cached } from '../../support/collections';
import { TAGGED_TYPE_TAGS } from '../block-contents';

/** One of the scopes in a qualified name. */
export interface NamePart {
  readonly name: string;
  /** May be left out when writing the name: an anonymous or inline namespace, or an unscoped enumeration. */
  readonly isOptional: boolean;
  /** Whether it is left out when the name is printed. */
  readonly isSilent?: boolean;
  readonly die: Die;
}

const DEEPEST_SCOPE = 200;

/** The entry that declares `die`, whose parents are its scopes. A definition may sit anywhere. */
export function declarationOf(die: Die): Die {
  const declaration = die.lineage().at(-1) ?? die;
  const typeUnitEntry = declaration.reference(At.signature);
  return typeUnitEntry?.lineage().at(-1) ?? declaration;
}

export function statedLinkageName(die: Die): string | undefined {
  const stated = (at: At): string | undefined => die.holderOf(at)?.string(at);
  return stated(At.linkage_name) ?? stated(At.MIPS_linkage_name);
}

/** The namespaces, classes and functions around an entry, outermost first. */
export function scopesOf(die: Die): NamePart[] {
  const known = cached(scopesByUnit, die.unit, () => new Map<number, NamePart[]>());
  return [...cached(known, die.offset, () => findScopes(die))];
}

const scopesByUnit = new WeakMap<Unit, Map<number, NamePart[]>>();

function findScopes(die: Die): NamePart[] {
  const parts: NamePart[] = [];
  for (let scope = parentScope(die), depth = 0; scope; scope = parentScope(scope)) {
    if (depth++ > DEEPEST_SCOPE) die.fail('the scopes of an entry form a cycle');
    const name = declarationOf(scope).name;
    if (scope.tag === Tag.namespace) {
      parts.unshift({
        die: scope,
        name: name ?? '(anonymous namespace)',
        isOptional: !name || isInlineNamespace(scope),
      });
    } else if (scope.tag === Tag.enumeration_type && !scope.flag(At.enum_class)) {
      parts.unshift({ die: scope, name: name ?? '', isOptional: true, isSilent: true });
    } else if (TAGGED_TYPE_TAGS.includes(scope.tag) || scope.tag === Tag.subprogram) {
      parts.unshift({ die: scope, name: name ?? '(anonymous)', isOptional: !name });
    }
  }
  return parts;
}

/**
 * The entry around `die`. A type unit cannot say that its type is local to a function, but the stub that refers to it
 * may be inside that function.
 */
function parentScope(die: Die): Die | undefined {
  const { parent } = die;
  return die.has(At.signature) && parent?.tag === Tag.subprogram ? parent : declarationOf(die).parent;
}

/** Before DWARF 5 nothing marks an inline namespace, but those of the standard libraries are known by name. */
export function isInlineNamespace(namespace: Die): boolean {
  return namespace.flag(At.export_symbols) || /^__(cxx11|\d+)$/.test(namespace.name ?? '');
}

export function joinScopes(scopes: readonly NamePart[], identifier: string): string {
  return [...scopes.filter(({ isSilent }) => !isSilent).map(({ name }) => name), identifier].join('::');
}

/**
 * A name with its scopes. A type or variable inside a function is not qualified by that function, but a nested function
 * is.
 */
export function qualifiedName(die: Die, identifier: string): string {
  const scopes = scopesOf(die);
  const isFunction = die.tag === Tag.subprogram || die.tag === Tag.inlined_subroutine;
  return joinScopes(
    isFunction ? scopes : scopes.slice(scopes.findLastIndex((scope) => scope.die.tag === Tag.subprogram) + 1),
    identifier,
  );
}

/** Splits at each `::` outside brackets. A leading `::` gives an empty first part. */
export function splitName(name: string): string[] {
  const parts: string[] = [];
  let [start, depth] = [0, 0];
  for (let at = 0; at < name.length; at++) {
    if (at === start && /^\s*operator\b/.test(name.slice(at))) break;
    if ('<({['.includes(name[at])) depth++;
    else if ('>)}]'.includes(name[at]) && name[at - 1] !== '-') depth--;
    else if (depth === 0 && name.startsWith('::', at)) {
      parts.push(name.slice(start, at).trim());
      start = ++at + 1;
    }
  }
  return [...parts, name.slice(start).trim()];
}

/** `max<int>` without its template arguments. */
export function withoutArguments(name: string): string {
  // Clang writes an instance of `operator<` as `operator<<int>`.
  if (/^operator<<[^<\s=].*>$/s.test(name)) return 'operator<';
  return name.replace(/(?<!^operator<?)<.*>$/s, '').trimEnd();
}

/** The `int` and `3` of `Box<int, 3>`. Undefined if the name has no angle brackets. */
export function templateArgumentsOf(name: string): string[] | undefined {
  const list = name.slice(withoutArguments(name).length).trim();
  return list ? splitArguments(list.slice(1, -1)) : undefined;
}

/** Splits at each comma outside brackets. */
export function splitArguments(list: string): string[] {
  const parts: string[] = [];
  let [start, depth] = [0, 0];
  for (let at = 0; at < list.length; at++) {
    depth += Number('<({['.includes(list[at])) - Number('>)}]'.includes(list[at]) && list[at - 1] !== '-');
    if (depth > 0 || list[at] !== ',') continue;
    parts.push(list.slice(start, at).trim());
    start = at + 1;
  }
  return list.trim() ? [...parts, list.slice(start).trim()] : [];
}

/** Removes the spaces that do not separate two words, since compilers and people space names differently. */
export function squeeze(name: string): string {
  return name.replace(/\s+(?!\w)|(?<!\w)\s+/g, '');
}

/** One spelling for `char const *` and `const char*`, for `long int` and `long`, and for `3UL` and `3`. */
export function canonical(text: string): string {
  const sortWords = (words: string): string => {
    const all = words.split(/\s+/);
    const isSized = all.some((word) => /^(long|short|unsigned)$/.test(word));
    return all
      .filter((word) => word !== 'int' || !isSized)
      .sort()
      .join(' ');
  };
  return squeeze(text.replace(/(?<![\w:])[\w:]+(\s+[\w:]+)+/g, sortWords)).replace(/\b(\d+)[ul]+\b/gi, '$1');
}

export type Strictness = 'exact' | 'any-arguments';

export function isSameName(actual: string, written: string, strictness: Strictness): boolean {
  if (actual === written || (haveAsManyBrackets(actual, written) && canonical(actual) === canonical(written)))
    return true;
  return strictness === 'any-arguments' && withoutArguments(actual) === squeeze(written);
}

/** A quick test that two spellings of one name pass. A template has thousands of instances with very long names. */
function haveAsManyBrackets(a: string, b: string): boolean {
  let [inA, inB] = [a.indexOf('<'), b.indexOf('<')];
  while (inA >= 0 && inB >= 0) [inA, inB] = [a.indexOf('<', inA + 1), b.indexOf('<', inB + 1)];
  return inA === inB;
}

/** Whether `written` spells out `scopes`. Unless it is `anchored`, it may spell only the inner ones. */
export function matchesScopes(
  scopes: readonly NamePart[],
  written: readonly string[],
  strictness: Strictness,
  anchored: boolean,
): boolean {
  if (written.length === 0) return !anchored || scopes.every(({ isOptional }) => isOptional);
  const scope = scopes.at(-1);
  if (!scope) return false;
  const outer = scopes.slice(0, -1);
  if (
    isSameName(scope.name, written[written.length - 1], strictness) &&
    matchesScopes(outer, written.slice(0, -1), strictness, anchored)
  )
    return true;
  return scope.isOptional && matchesScopes(outer, written, strictness, anchored);
}
