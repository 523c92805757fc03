// Telling library code from the user's own: by the user's globs, by the path, and by the files that installers leave.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { cached, once } from '../../support/collections';
import { globList } from '../../support/globs';
import { realPathOf } from '../../support/paths';
import type { Symtab } from '../symtab';
import { isLibraryPath, SYSTEM_FOLDER } from './library-paths';

export interface LibraryCodeOptions {
  /** Globs of source paths that are library code, wherever they are. */
  readonly libraryCode?: readonly string[];
  /** Globs of source paths that are the user's own. They win over `libraryCode`. */
  readonly myCode?: readonly string[];
}

const VERSIONED_CRATE = /(^|\/)[\w-]+-\d+\.\d+\.\d+[^/]*\/.*\.rs$/;

/** A folder that has one of these files is a library's, with all that is in it. */
const MARKERS = [
  'bits/stl_algobase.h', // libstdc++
  'bits/c++config.h',
  '__config_site', // libc++
  '__algorithm/sort.h',
  'gnu/libc-version.h', // glibc
  'bits/libc-header-start.h',
  'bits/alltypes.h', // musl
  'xmmintrin.h', // A compiler's own.
  '.cargo-ok', // Unpacked or checked out by Cargo.
  '.cargo-checksum.json', // Copied by `cargo vendor`.
  'vcpkg/status',
  'conanmanifest.txt',
  '.spack/spec.json',
];

/**
 * Folders that are a library's only if a marker file lies beside them. The parent is not marked, because a project may
 * sit in it too.
 */
const MARKERS_BESIDE = new Map([
  ['include', 'conda-meta'],
  ['buildtrees', '.vcpkg-root'],
  ['installed', '.vcpkg-root'],
  ['packages', '.vcpkg-root'],
  ['p', 'p/cache.sqlite3'], // Conan 2
]);

/** Decides which source files `justMyCode` steps through. */
export class LibraryCode {
  private readonly verdicts = new Map<string, boolean>();
  private readonly markedFolders = new Map<string, boolean>();

  constructor(
    private readonly options: LibraryCodeOptions,
    /** Where the user works, and relative globs start. */
    private readonly folder: string,
  ) {}

  /** Whether the user may have claimed some of a system library's code as their own. */
  get hasExceptions(): boolean {
    return Boolean(this.options.myCode?.length);
  }

  includes(symtab: Symtab): boolean {
    const { isSystem } = symtab.owner;
    if (isSystem && !this.hasExceptions) return true;
    const decide = (): boolean => this.asConfigured(symtab) ?? (isSystem || this.isInstalled(symtab));
    return cached(this.verdicts, isSystem ? `\0${symtab.buildPath}` : symtab.buildPath, decide);
  }

  private asConfigured(symtab: Symtab): boolean | undefined {
    const { myCode = [], libraryCode = [] } = this.options;
    if (myCode.length + libraryCode.length === 0) return undefined;
    const local = symtab.fullname();
    // A relative path of the system's, such as glibc's ./stdlib/qsort.c, does not start from the user's folder.
    const paths = [local, symtab.buildPath].filter((path) => isAbsolute(path) || !symtab.owner.isSystem);
    if (isAbsolute(local)) paths.push(realPathOf(local));
    if (paths.some(this.globs().mine)) return false;
    return paths.some(this.globs().library) || undefined;
  }

  private isInstalled(symtab: Symtab): boolean {
    // Someone who works within a package, such as a checkout of Cargo's, has made that one their own.
    const ownPackage = this.worksInPackage() ? `${this.folder}/` : undefined;
    if (!ownPackage && isLibraryPath(symtab.buildPath)) return true;
    const local = symtab.owner.program.paths.roughlyLocal(symtab);
    if (ownPackage && local?.startsWith(ownPackage)) return isLibraryPath(`./${local.slice(ownPackage.length)}`);
    if (isLibraryPath(symtab.buildPath) || (local && (isLibraryPath(local) || this.isMarked(dirname(local)))))
      return true;
    // A prefix map may have removed all of the registry's path but the crate's versioned folder.
    return VERSIONED_CRATE.test(symtab.buildPath) && !existsSync(symtab.fullname());
  }

  private isMarked(folder: string): boolean {
    if (!isAbsolute(folder) || folder === '/') return false;
    return cached(this.markedFolders, folder, () => {
      const beside = MARKERS_BESIDE.get(basename(folder));
      if (beside && existsSync(join(folder, '..', beside))) return true;
      return MARKERS.some((marker) => existsSync(`${folder}/${marker}`)) || this.isMarked(dirname(folder));
    });
  }

  private readonly worksInPackage = once(
    () => !SYSTEM_FOLDER.test(`${this.folder}/`) && (isLibraryPath(`${this.folder}/`) || this.isMarked(this.folder)),
  );

  private readonly globs = once(() => ({
    mine: globList(this.options.myCode ?? [], this.folder),
    library: globList(this.options.libraryCode ?? [], this.folder),
  }));
}
