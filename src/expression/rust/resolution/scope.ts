// The places in which Rust looks names up: blocks, functions and modules, each with its source if that is at hand.
import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Tag } from '../../../dwarf/constants';
import { Indexed } from '../../../dwarf/index/name-index';
import type { Frame } from '../../../frames/frame';
import { ignore } from '../../../support/errors';
import { cached, first, once, uniqueBy } from '../../../support/collections';
import { isPlainFile } from '../../../support/paths';
import type { Objfile } from '../../../symtab/objfile';
import { programOf } from '../../../symtab/program';
import type { DebugSymbol } from '../../../symtab/symbol';
import { entriesNamed, isSamePath, itemsNamed, writtenPathOf } from './debug-entries';
import { type Declaration, outlineOf, type Path, scopeAtLine, type SourceScope } from './outline';

export interface SourceFile {
  readonly path: string;
  readonly outline: SourceScope;
  /** Whether it is newer than the program. */
  readonly isChanged: boolean;
}

/** How many of a unit's functions are tried to find the source of their crate. */
const MOST_SAMPLES = 50;
const files = new WeakMap<Objfile, Map<string, SourceFile | undefined>>();
const crates = new WeakMap<Objfile, Map<string, Scope[]>>();

export class Scope {
  constructor(
    readonly objfile: Objfile,
    readonly kind: SourceScope['kind'],
    /** From the crate on, with the names of functions too. */
    readonly path: Path,
    /** Finds the enclosing scope, which for a module is the one that declares it. A crate has none. */
    private readonly findParent: () => Scope | undefined,
    readonly source?: { readonly file: SourceFile; readonly scope: SourceScope },
  ) {}

  readonly parent = once(() => this.findParent());

  /** What `self` means. */
  get module(): Scope {
    return this.kind === 'mod' ? this : (this.parent()?.module ?? this);
  }

  get crate(): Scope {
    return this.parent()?.crate ?? this;
  }

  /** Itself and the scopes around it, as far as its module. */
  get chain(): Scope[] {
    return [this, ...(this.kind === 'mod' ? [] : (this.parent()?.chain ?? []))];
  }

  get declarations(): readonly Declaration[] {
    return this.source?.scope.declarations ?? [];
  }

  /** A scope that is somewhere within this one in the source. */
  inner(scope: SourceScope): Scope {
    const { file, scope: own } = this.source!;
    if (scope === own) return this;
    const path = [...this.path, ...scope.path.slice(own.path.length)];
    return new Scope(this.objfile, scope.kind, path, () => this.inner(scope.parent!), { file, scope });
  }

  /** A module within this scope. It has no source unless this scope declares it exactly once. */
  submodule(name: string): Scope {
    const [only, ...others] = this.declarations.filter((one) => one.kind === 'mod' && one.name === name);
    const declaration = only as Declaration | undefined;
    const isKnown = declaration?.kind === 'mod' && others.length === 0;
    if (isKnown && declaration.body) return this.inner(declaration.body);
    const file = isKnown ? this.fileOfModule(name, declaration.file) : undefined;
    return moduleScope(this.objfile, [...this.path, name], () => this, file);
  }

  private fileOfModule(name: string, stated: string | undefined): SourceFile | undefined {
    const { file, scope } = this.source!;
    const isRoot = this.path.length === scope.path.length + 1;
    const hasOwnFolder = !isRoot && basename(file.path) !== 'mod.rs' && (stated === undefined || scope.path.length > 0);
    const folder = join(hasOwnFolder ? file.path.replace(/\.rs$/, '') : dirname(file.path), ...scope.path);
    const names = stated === undefined ? [`${name}.rs`, `${name}/mod.rs`] : [stated];
    return names.map((each) => sourceFile(this.objfile, resolve(folder, each))).find(Boolean);
  }
}

function moduleScope(objfile: Objfile, path: Path, parent: () => Scope | undefined, file?: SourceFile): Scope {
  return new Scope(objfile, 'mod', path, parent, file && { file, scope: file.outline });
}

export function sourceFile(objfile: Objfile, path: string): SourceFile | undefined {
  const read = (): SourceFile | undefined => {
    try {
      if (!isPlainFile(path)) return undefined;
      const isChanged = statSync(path).mtimeMs > (objfile.module.elf.modifiedAt ?? Infinity);
      return { path, outline: outlineOf(readFileSync(path, 'utf8')), isChanged };
    } catch (error) {
      return ignore(error);
    }
  };
  return cached(
    cached(files, objfile, () => new Map<string, SourceFile | undefined>()),
    path,
    read,
  );
}

/** The module at `path`, from the crate that its first part names. */
function descend(crate: Scope, path: Path): Scope {
  return path.slice(1).reduce((scope, name) => scope.submodule(name), crate);
}

/** The module that declares the item at `path`. */
export function moduleAround(from: Scope, path: Path): Scope | undefined {
  const all =
    path[0] === from.path[0] ? [from.crate, ...cratesNamed(from.objfile, path[0])] : cratesNamed(from.objfile, path[0]);
  const modules = all.map((crate) => descend(crate, path.slice(0, -1)));
  return modules.find(({ declarations }) => declarations.some(({ name }) => name === path.at(-1))) ?? modules.at(0);
}

/**
 * The crate that a function or a static is in, found by following `mod` declarations from a root file to the symbol's
 * file. The unit's primary file is tried as the root first. A unit also holds generic code of libraries, so each
 * `lib.rs` above the symbol's file is tried next.
 */
function crateOf({ die, owner, symtab }: DebugSymbol): Scope | undefined {
  const [path, own] = [writtenPathOf(die).slice(0, -1), symtab.fullname()];
  const libraries = path.map((_, depth) => join(dirname(own), '../'.repeat(depth), 'lib.rs'));
  for (const root of [symtab.compunit.symtabs[0].fullname(), ...libraries]) {
    const file = sourceFile(owner, root);
    const crate = file && moduleScope(owner, path.slice(0, 1), () => undefined, file);
    let scope = crate && descend(crate, path);
    while (scope && !scope.source) scope = scope.parent();
    if (scope?.source?.file.path === own) return crate;
  }
  return undefined;
}

/** The crates of that name: a program and its library may share one. Without their source they count as one. */
export function cratesNamed(near: Objfile, name: string): Scope[] {
  const find = (): Scope[] => {
    const tops = [...entriesNamed(programOf(near), name, Indexed.namespace)].filter(({ path }) => path.length === 1);
    // The standard library's source is not worth looking for.
    const found = (/^(std|core|alloc)$/.test(name) ? [] : tops).flatMap(({ objfile, die }) => {
      const samples = [
        ...die.descendants(Tag.variable).filter(({ parent }) => parent?.tag === Tag.namespace),
        ...die.descendants(Tag.subprogram),
      ];
      const sample = samples.slice(0, MOST_SAMPLES).find((each) => crateOf(objfile.symbolOf(each)));
      return (sample && crateOf(objfile.symbolOf(sample))) ?? [];
    });
    if (found.length) return uniqueBy(found, ({ source }) => source?.file.path);
    return tops.slice(0, 1).map(({ objfile }) => moduleScope(objfile, [name], () => undefined));
  };
  return cached(
    cached(crates, near, () => new Map<string, Scope[]>()),
    name,
    find,
  );
}

/** The scope of a function's body. With a `line`, it is the innermost block at that line. */
export function scopeOfFunction(symbol: DebugSymbol, line?: number): Scope {
  const { owner: objfile, symtab } = symbol;
  const path = writtenPathOf(symbol.die);
  const crate = (): Scope => {
    const own = crateOf(symbol);
    const named = own ? [own] : cratesNamed(objfile, path[0]);
    return named.length === 1 ? named[0] : moduleScope(objfile, path.slice(0, 1), () => undefined);
  };
  const parentOf = (module: Path) => (): Scope | undefined =>
    module.length > 1 ? descend(crate(), module.slice(0, -1)) : undefined;

  const file = sourceFile(objfile, symtab.fullname());
  // The source is used only if it agrees with the debug information. It does not if a macro made the function, or if
  // the file has been edited.
  const agrees = ({ path: inner }: SourceScope): boolean =>
    inner.length > 0 && inner.length < path.length && isSamePath(inner, path.slice(-inner.length));
  const scope = file && [line, symbol.line].map((each) => scopeAtLine(file.outline, each ?? 0)).find(agrees);
  if (scope) {
    const module = path.slice(0, -scope.path.length);
    return moduleScope(objfile, module, parentOf(module), file).inner(scope);
  }
  const inFunction = (own: Path): Scope => {
    const outer = own.slice(0, -1);
    const parent = (): Scope => (isModule(objfile, outer) ? descend(crate(), outer) : inFunction(outer));
    return new Scope(objfile, 'fn', own, parent);
  };
  return inFunction(path);
}

/**
 * Guesses without the source whether a namespace is a module. It is, unless it is capitalised like a trait or a
 * function has the same path.
 */
function isModule(near: Objfile, path: Path): boolean {
  if (path.length <= 1) return true;
  const name = path[path.length - 1];
  return (
    !/^\p{Lu}/u.test(name) && !first(itemsNamed(programOf(near), name, 'value'), (item) => isSamePath(item.path, path))
  );
}

/** Undefined where the frame has no function. */
export function scopeOfFrame(frame: Frame | undefined): Scope | undefined {
  const symbol = frame?.block?.instance?.function;
  if (!frame || !symbol) return undefined;
  const { symtab, line } = frame.findSal();
  return scopeOfFunction(symbol, symtab?.buildPath === symbol.symtab.buildPath ? line : undefined);
}
