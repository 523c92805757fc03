// The items of Rust crates as the debug information has them: in namespaces that are named after modules and functions.
import { Tag } from '../../../dwarf/constants';
import type { Die } from '../../../dwarf/info';
import { Indexed } from '../../../dwarf/index/name-index';
import { cached } from '../../../support/collections';
import { demangle } from '../../../symtab/names/demangle';
import { declarationOf, scopesOf, splitName, statedLinkageName, withoutArguments } from '../../../symtab/names/names';
import type { Objfile } from '../../../symtab/objfile';
import type { Program } from '../../../symtab/program';
import { variablesBehind } from '../../../symtab/names/rust-thread-locals';
import type { DebugSymbol } from '../../../symtab/symbol';
import type { Path } from './outline';

/** Rust has one set of names for types and modules, and another for values. */
export type Namespace = 'type' | 'value';

export interface Entry {
  readonly objfile: Objfile;
  readonly die: Die;
  readonly path: Path;
}

const KINDS: Record<Namespace, number> = {
  type: Indexed.type | Indexed.namespace,
  // A `thread_local!` is a namespace.
  value: Indexed.function | Indexed.variable | Indexed.threadLocal | Indexed.localStatic | Indexed.namespace,
};
const known = new WeakMap<Objfile, Map<string, Entry[]>>();

export function isSamePath(first: Path, second: Path): boolean {
  return first.length === second.length && first.every((part, at) => part === second[at]);
}

/** The entries of that name, from Rust's units, whatever they are members of. */
export function* entriesNamed(program: Program, name: string, kinds: number): Generator<Entry> {
  for (const objfile of program.ownObjfiles) {
    const all = (): Iterable<Entry> => entriesIn(objfile, name, kinds);
    // A generic type may have thousands of instances, of which the first is usually all that is wanted.
    if (kinds & Indexed.type) yield* all();
    else
      yield* cached(
        cached(known, objfile, () => new Map<string, Entry[]>()),
        `${kinds} ${name}`,
        () => [...all()],
      );
  }
}

function* entriesIn(objfile: Objfile, name: string, kinds: number): Generator<Entry> {
  for (const die of objfile.indexed(name, kinds))
    if (withoutArguments(die.name ?? '') === name && objfile.compunitOf(die.unit).language === 'rust')
      yield { objfile, die, path: pathOf(die) };
}

/** The items of that name that a module or a function declares, which leaves out methods and variants. */
export function* itemsNamed(program: Program, name: string, namespace: Namespace): Generator<Entry> {
  for (const entry of entriesNamed(program, name, KINDS[namespace])) {
    const isThreadLocal = variablesBehind(entry.die).length > 0;
    const fits = entry.die.tag !== Tag.namespace || isThreadLocal === (namespace === 'value');
    if (fits && !isAssociated(entry.die)) yield entry;
  }
}

export function symbolsOf({ objfile, die }: Entry): DebugSymbol[] {
  return (die.tag === Tag.namespace ? variablesBehind(die) : [die]).map((each) => objfile.symbolOf(each));
}

function isAssociated(die: Die): boolean {
  const scope = scopesOf(die).at(-1);
  return scope !== undefined && (scope.die.tag !== Tag.namespace || scope.name.startsWith('{impl#'));
}

/** An entry's path, without the scopes that have no name in the source, such as `{impl#0}` and `{closure#1}`. */
function pathOf(die: Die): Path {
  const scopes = scopesOf(die).filter((scope) => scope.die.tag === Tag.namespace);
  const names = [...scopes.map(({ name }) => name), declarationOf(die).name ?? ''];
  return names.filter((name) => !name.startsWith('{')).map(withoutArguments);
}

/** The modules and functions that a function is written in, and then its name. A closure is part of its function. */
export function writtenPathOf(die: Die): Path {
  const path = pathOf(die);
  const isInType = (scopesOf(die).at(-1)?.die.tag ?? Tag.namespace) !== Tag.namespace;
  const module = isInType ? moduleOfImpl(statedLinkageName(die) ?? '') : undefined;
  return module ? [...module, ...path.slice(-1)] : path;
}

/**
 * The module that holds an inherent method's `impl`. DWARF puts the method within its type, so only the linkage name
 * tells.
 */
function moduleOfImpl(linkageName: string): Path | undefined {
  // In the v0 mangling, `M` is followed by an `N` for each level below the crate, and then by the names.
  const [, levels, rest] = /^_RI?NvM(?:s[\da-zA-Z]*_)?((?:N[tv])*)C(.*)$/.exec(linkageName) ?? [];
  if (rest) return identifiersIn(rest, levels.length / 2 + 1);
  const parts = splitName(demangle(linkageName));
  const at = parts.findIndex((part) => part.startsWith('<impl '));
  return at > 0 ? parts.slice(0, at).filter((part) => !part.startsWith('{')) : undefined;
}

/** Reads `count` identifiers of the v0 mangling. Each is a length and a name, perhaps after a disambiguator. */
function identifiersIn(text: string, count: number): Path | undefined {
  const names = [];
  for (let rest = text; names.length < count;) {
    const [prefix, length] = /^(?:s[\da-zA-Z]*_)?(\d+)_?/.exec(rest) ?? [];
    if (!prefix) return undefined;
    names.push(rest.slice(prefix.length, prefix.length + Number(length)));
    rest = rest.slice(prefix.length + Number(length));
  }
  return names;
}
