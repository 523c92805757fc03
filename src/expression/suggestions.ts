// Lists the names that are visible in a frame, for completion and for the "Did you mean" of errors.
import { Tag } from '../dwarf/constants';
import { localsOf } from '../frames/visibility';
import { cached } from '../support/collections';
import { attempt } from '../support/errors';
import type { CompunitSymtab } from '../symtab/compunit';
import { scopesOf, withoutArguments } from '../symtab/names/names';
import type { DebugSymbol } from '../symtab/symbol';
import type { StructType } from '../symtab/types/type';
import { methodsOf, nameOfField } from '../symtab/types/type-relations';
import type { Origin } from '../values/origin';
import { objectsOfThis } from '../values/variables/read-variable';

/** A name that could be written, and what kind of thing it names. */
export interface Suggestion {
  readonly label: string;
  readonly kind:
    'variable' | 'field' | 'function' | 'method' | 'enumerator' | 'type' | 'namespace' | 'macro' | 'register';
}

const DEEPEST_NESTING = 20;
const namesByScope = new WeakMap<CompunitSymtab, Map<string, Suggestion[]>>();

/**
 * The visible names, innermost scope first. `path` is the namespaces or classes written so far. Names from other units
 * are left out, for speed.
 */
export function* visibleNames(origin: Origin, path: readonly string[]): Generator<Suggestion> {
  const { frame } = origin;
  const unit = frame?.block?.compunit;
  if (!frame || !unit) return;
  if (path.length === 0) {
    for (const { symbol, visibility } of localsOf(frame))
      if (visibility === 'visible') yield { label: symbol.identifier, kind: 'variable' };
    for (const { type } of objectsOfThis(origin)) yield* membersOf(type.resolved as StructType);
  }
  const around = frame.block?.instance?.die ? scopesOf(frame.block.instance.die).map(({ name }) => name) : [];
  const wanted = path.filter(Boolean).join('::');
  const scopes = new Set(
    Array.from({ length: around.length + 1 }, (_, count) =>
      [...around.slice(0, count), wanted].filter(Boolean).join('::'),
    ),
  );
  const declared = cached(namesByScope, unit, () => declaredIn(unit));
  for (const scope of [...scopes].reverse()) yield* declared.get(scope) ?? [];
  for (const { name } of path.length ? [] : (unit.macros ?? [])) yield { label: name, kind: 'macro' };
}

function declaredIn(unit: CompunitSymtab): Map<string, Suggestion[]> {
  const declared = new Map<string, Suggestion[]>();
  for (const symbol of [...unit.globalBlock, ...(unit.staticBlock ?? [])]) {
    const scopes = unit.language === 'c' ? [] : (attempt(() => scopesOf(symbol.die)) ?? []);
    const spellings = [scopes.filter(({ isOptional }) => !isOptional), scopes].map((parts) =>
      parts.map(({ name }) => name).join('::'),
    );
    for (const scope of new Set(spellings))
      cached(declared, scope, () => []).push({ label: withoutArguments(symbol.identifier), kind: kindOf(symbol) });
  }
  return declared;
}

function kindOf(symbol: DebugSymbol): Suggestion['kind'] {
  if (symbol.isObject) return 'variable';
  if (symbol.isFunction) return 'function';
  if (symbol.die.tag === Tag.enumerator) return 'enumerator';
  return symbol.die.tag === Tag.namespace ? 'namespace' : 'type';
}

export function* membersOf(type: StructType, depth = 0): Generator<Suggestion> {
  for (const field of type.fields) {
    const name = nameOfField(type, field);
    const inner = field.role === 'base' || !field.name ? field.type.resolved : undefined;
    if (inner?.kind === 'struct' && depth < DEEPEST_NESTING) yield* membersOf(inner, depth + 1);
    else if (name !== undefined && !name.startsWith('_vptr')) yield { label: name, kind: 'field' };
  }
  const own = withoutArguments(type.definition.die.name ?? '');
  for (const label of methodsOf(type).map(({ name = '' }) => withoutArguments(name)))
    if (/^\w+$/.test(label) && label !== own) yield { label, kind: 'method' };
}

/** A sentence to append to an error, or nothing if no name is close. */
export function didYouMean(written: string, names: Iterable<string>): string {
  let [nearest, limit] = ['', Math.max(1, Math.floor(written.length / 3))];
  for (const name of written.length > 1 ? names : []) {
    const distance =
      Math.abs(name.length - written.length) > limit
        ? Infinity
        : editDistance(written.toLowerCase(), name.toLowerCase());
    if (distance <= limit && name !== written) [nearest, limit] = [name, distance - 1];
  }
  return nearest && ` Did you mean ${nearest}?`;
}

/** The edit distance between two words, in which swapping two adjacent letters counts as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        row[j - 1] + 1,
        rows[i - 1][j] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        isSwap ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}
