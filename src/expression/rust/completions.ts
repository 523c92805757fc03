// The names that can follow a Rust path, and those that its source brings into scope.
import { Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { Indexed } from '../../dwarf/index/name-index';
import { withoutArguments } from '../../symtab/names/names';
import { variablesBehind } from '../../symtab/names/rust-thread-locals';
import type { Origin } from '../../values/origin';
import type { Suggestion } from '../suggestions';
import { entriesNamed, isSamePath } from './resolution/debug-entries';
import { Names } from './resolution/names';
import { limitsIn } from './numbers';
import type { Declaration } from './resolution/outline';
import type { Scope } from './resolution/scope';

const KINDS: Record<Declaration['kind'], Suggestion['kind']> = {
  static: 'variable',
  const: 'variable',
  fn: 'function',
  foreign: 'function',
  struct: 'type',
  enum: 'type',
  alias: 'type',
  mod: 'namespace',
  use: 'namespace',
};

export function rustNamesAfter(origin: Origin, path: string): Suggestion[] {
  const names = new Names(origin);
  const item = names.item(path, 'type');
  if (item?.kind === 'module') return [...declaredIn(item.scope), ...describedIn(origin, item.scope)];
  const type = item && names.typeOf(item);
  if (type?.kind === 'base') return Object.keys(limitsIn(type)).map((label) => ({ label, kind: 'variable' }));
  const variants = item ? names.variantsOf(item).map((label) => ({ label, kind: 'enumerator' as const })) : [];
  return [...variants, ...(type ? names.implsOf(type).flatMap(declaredIn) : [])];
}

export function rustNamesInScope(origin: Origin): Suggestion[] {
  const chain = new Names(origin).scope()?.chain ?? [];
  return chain.filter(({ kind }) => kind !== 'impl' && kind !== 'trait').flatMap(declaredIn);
}

function declaredIn({ declarations }: Scope): Suggestion[] {
  return declarations.map(({ name, kind }) => ({ label: name, kind: KINDS[kind] }));
}

/** A function that has items of its own is also a namespace, so namespaces come last. */
function describedIn({ program }: Origin, { path }: Scope): Suggestion[] {
  const children = [...entriesNamed(program, path[path.length - 1], Indexed.namespace)]
    .filter((entry) => isSamePath(entry.path, path))
    .flatMap(({ die }) => die.children());
  const all = children.map((die) => ({ label: withoutArguments(die.name ?? ''), kind: kindOf(die) }));
  return all.sort((a, b) => Number(a.kind === 'namespace') - Number(b.kind === 'namespace'));
}

function kindOf(die: Die): Suggestion['kind'] {
  if (die.tag === Tag.variable || variablesBehind(die).length) return 'variable';
  if (die.tag === Tag.subprogram) return 'function';
  return die.tag === Tag.namespace ? 'namespace' : 'type';
}
