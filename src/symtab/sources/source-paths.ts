// Translating between the paths that the compiler saw and the user's own.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize } from 'node:path';
import { cached, uniqueBy } from '../../support/collections';
import { endsWithPath, isPlainFile, partsOf, realPathOf } from '../../support/paths';
import { RustSources } from './rust-sources';
import { identityOf, isLibrarySource, SourceMatch, withoutProcCwd } from './source-match';
import { SourceTree } from './source-tree';
import type { Symtab } from '../symtab';

/** A distribution's programs are not built from the user's project, which is then not worth searching. */
const INSTALLED_PROGRAM = /^\/(usr\/)?(s?bin|libexec)\//;

const identities = new WeakMap<Symtab, string | Symtab>();

export class SourcePaths {
  private readonly folders: [build: string, local: string][];
  /** The user's spelling of each file that they have named, by real path. Answers use the same spelling. */
  private readonly spellings = new Map<string, string>();
  /** The paths that the user has mentioned, by file name. */
  private readonly mentioned = new Map<string, Set<string>>();
  /** The working folder and the program's. */
  private readonly homes: string[] = [];
  /** The folders around those and around the files with breakpoints, as the user spells them. */
  private readonly roots = new Set<string>();
  private readonly rust = new RustSources();
  private readonly trees = new Map<string, SourceTree>();
  /** The local files that a recorded file may be, by its name and then by `identityOf`. */
  private readonly guesses = new Map<string, Map<string | Symtab, string[]>>();
  private readonly stated = new Map<string, string | undefined>();
  private readonly spelt = new Map<string, string>();
  private readonly tidied = new Map<string, string>();
  private readonly realPaths = new Map<string, string>();

  constructor(sourceMap: Readonly<Record<string, string>> = {}) {
    this.folders = Object.entries(sourceMap)
      .map(([build, local]): [string, string] => [join(build, '/'), local])
      .sort(([a], [b]) => b.length - a.length);
  }

  /** Where a file is on this machine, or the recorded path if that cannot be told. */
  toLocal(symtab: Symtab): string {
    const path = this.statedPathOf(symtab.buildPath, symtab.filename) ?? this.likeliest(this.guessesFor(symtab));
    return path === undefined ? withoutProcCwd(symtab.buildPath) : this.spell(path);
  }

  /** Like `toLocal`, but it goes by the path alone, and reads no line table and no file. */
  plainlyLocal(buildPath: string, filename: string): string {
    const recorded = withoutProcCwd(buildPath);
    const path = this.statedPathOf(buildPath, filename) ?? this.underRoots([recorded, filename]).at(0);
    return path === undefined ? recorded : this.spell(path);
  }

  /**
   * The local file that matches the longest ending of the recorded path. It is quick, since no file is read and no
   * folder searched.
   */
  roughlyLocal(symtab: Symtab): string | undefined {
    return this.statedPathOf(symtab.buildPath, symtab.filename) ?? this.nearby(symtab).at(0);
  }

  /** Takes note of a folder that the user works in. Relative paths are tried from it, and its project is searched. */
  addHome(folder: string): void {
    if (this.homes.includes(folder)) return;
    this.homes.push(folder);
    this.guesses.clear();
    this.addRoot(folder);
  }

  /** Takes out `.` and `..`. After a symbolic link, `..` leads somewhere else than the text suggests. */
  tidy(path: string): string {
    return cached(this.tidied, path, () => {
      const rest = withoutProcCwd(path);
      if (rest !== path) return path.slice(0, path.length - rest.length) + normalize(rest);
      const plain = normalize(path);
      const isMisleading =
        isAbsolute(path) && path.includes('/../') && existsSync(path) && !this.isSameFile(path, plain);
      return isMisleading ? this.real(path) : plain;
    });
  }

  /** Whether `given`, a whole path or the last parts of one, names the file that `symtab` was built from. */
  matches(given: string, symtab: Symtab): boolean {
    const { buildPath, filename } = symtab;
    if (basename(given) !== basename(buildPath)) return false;
    const wanted = normalize(given);
    const stated = this.statedPathOf(buildPath, filename);
    const locals = (): string[] => (stated === undefined ? this.guessesFor(symtab) : [stated]);
    if (!isAbsolute(wanted)) {
      const isNamed = (path: string): boolean => endsWithPath(path, wanted) || this.isSameFile(wanted, path);
      return endsWithPath(buildPath, wanted) || locals().some(isNamed);
    }
    this.mention(wanted);
    if (wanted !== buildPath && !locals().some((path) => this.isSameFile(wanted, path))) return false;
    this.spellings.set(this.real(wanted), wanted);
    this.addRoot(dirname(wanted));
    return true;
  }

  /**
   * The local path if no guess is needed: the one that `sourceMap` gives, the recorded one if it exists, or one in an
   * installed Rust toolchain.
   */
  private statedPathOf(buildPath: string, filename: string): string | undefined {
    return cached(this.stated, filename.startsWith('/') ? buildPath : `${buildPath}\0${filename}`, () => {
      const mapped = this.mapped(buildPath) ?? this.mapped(withoutProcCwd(buildPath));
      const isWhole = isAbsolute(withoutProcCwd(buildPath));
      if (mapped === undefined) return isWhole && existsSync(buildPath) ? buildPath : this.rust.pathOf(buildPath);
      // A prefix map rewrites the file's name too, so the map that undoes it applies to the name alone.
      const paths = [mapped, this.mapped(filename) ?? mapped].flatMap((path) =>
        isAbsolute(path) ? [path] : this.underRoots([path]),
      );
      return paths.find((path) => existsSync(path)) ?? (isWhole ? mapped : undefined);
    });
  }

  private mapped(path: string): string | undefined {
    for (const [build, local] of this.folders) {
      if (path.startsWith(build)) return join(local, path.slice(build.length));
      if (build === './' && !isAbsolute(path)) return join(local, path);
    }
    return undefined;
  }

  /** The files that fit best. There are several only where nothing tells them apart. */
  private guessesFor(symtab: Symtab): string[] {
    const name = basename(symtab.buildPath);
    const guess = (): string[] => {
      const near = [...this.nearby(symtab), ...(this.mentioned.get(name) ?? [])];
      let best = this.bestOf(symtab, near);
      const mayBeInProject = !isLibrarySource(symtab) && !INSTALLED_PROGRAM.test(symtab.owner.module.path);
      if (mayBeInProject && best.every(({ leavesDoubt }) => leavesDoubt))
        best = this.bestOf(symtab, [...near, ...this.inProject(name)]);
      const paths = best.filter((match) => match.isCredible()).map(({ path }) => path);
      // Among equally good files, prefer the one that the recorded path leads to from the program's folder or the
      // working folder.
      const direct = this.homes.map((home) => join(home, withoutProcCwd(symtab.buildPath)));
      const chosen = direct.find((path) => paths.some((other) => this.isSameFile(path, other)));
      return chosen ? [chosen] : paths;
    };
    const known = cached(this.guesses, name, () => new Map<string | Symtab, string[]>());
    // Every frame of every stack asks, so the identity is worked out once for each symtab.
    const identity = cached(identities, symtab, () => identityOf(symtab));
    return cached(known, identity, guess);
  }

  private bestOf(symtab: Symtab, paths: readonly string[]): SourceMatch[] {
    const matches = uniqueBy(paths, (path) => this.real(path))
      .map((path) => new SourceMatch(symtab, path))
      .filter(({ path, isWhole }) => isWhole || isPlainFile(path))
      .sort((a, b) => b.compare(a));
    return matches.filter((match) => match.compare(matches[0]) === 0);
  }

  /** Of files that fit equally well, only one that the user has named is taken. */
  private likeliest(paths: readonly string[]): string | undefined {
    return paths.length > 1 ? paths.find((path) => this.spellings.has(this.real(path))) : paths.at(0);
  }

  /** The files that an ending of the recorded path leads to from the user's folders, or from around the build folder. */
  private nearby(symtab: Symtab): string[] {
    const recorded = withoutProcCwd(symtab.buildPath);
    const parts = partsOf(recorded);
    const buildFolder = withoutProcCwd(symtab.compunit.dirname ?? '');
    const endings = parts.map((_, index) => parts.slice(index).join('/'));
    const aroundBuild = foldersAround(buildFolder).map((folder) => join(folder, symtab.filename));
    return [...this.underRoots([recorded, ...endings]), ...aroundBuild.filter(isPlainFile)];
  }

  private underRoots(paths: readonly string[]): string[] {
    const relative = paths.filter((path) => !isAbsolute(path));
    return relative.flatMap((path) => this.deepestRoots().map((root) => join(root, path))).filter(isPlainFile);
  }

  private inProject(name: string): string[] {
    const tops = this.homes.map((home) => SourceTree.topOf(home)).filter((top) => partsOf(top).length > 0);
    const outermost = tops.filter((top) => !tops.some((other) => top.startsWith(`${other}/`)));
    return outermost.flatMap((top) => cached(this.trees, top, () => new SourceTree(top)).filesNamed(name));
  }

  private mention(path: string): void {
    const name = basename(path);
    const paths = cached(this.mentioned, name, () => new Set<string>());
    if (!paths.has(path)) this.guesses.delete(name);
    paths.add(path);
  }

  private addRoot(folder: string): void {
    for (const root of foldersAround(folder).filter((root) => !this.roots.has(root))) {
      this.roots.add(root);
      for (const known of [this.guesses, this.stated, this.spelt]) known.clear();
    }
  }

  private deepestRoots(): string[] {
    return [...this.roots].sort((a, b) => this.real(b).length - this.real(a).length);
  }

  private isSameFile(a: string, b: string): boolean {
    return a === b || this.real(a) === this.real(b);
  }

  private real(path: string): string {
    return cached(this.realPaths, path, () => realPathOf(path));
  }

  /** Spells a path through the deepest of the user's folders that holds the file, so that no second editor opens on it. */
  private spell(path: string): string {
    const real = this.real(path);
    const throughRoot = (): string => {
      const holders = this.deepestRoots().filter((root) => real.startsWith(`${this.real(root)}/`));
      const isSpeltSo = holders.some((root) => this.isSameFile(root, holders[0]) && path.startsWith(`${root}/`));
      return !holders.length || isSpeltSo ? path : holders[0] + real.slice(this.real(holders[0]).length);
    };
    return this.spellings.get(real) ?? cached(this.spelt, path, throughRoot);
  }
}

/** An absolute folder and those that hold it, without `/`. */
function foldersAround(folder: string): string[] {
  const folders: string[] = [];
  for (let next = normalize(folder); isAbsolute(next) && next !== dirname(next); next = dirname(next))
    folders.push(next);
  return folders;
}
