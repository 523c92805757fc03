import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, normalize } from 'node:path';
import { cached } from '../support/collections';

/** The path with its symbolic links resolved, or unchanged if it does not exist. */
export function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}

/** Whether a file belongs to the system or the toolchain, and not to the user's project. */
export function isSystemPath(path: string): boolean {
  return /^\/(usr\/(local\/)?)?(include|lib|lib64)\/|^\/rustc\/|\/\.rustup\/|^linux-vdso/.test(path);
}

/** Translates between the paths that the compiler saw and the user's own. */
export class SourcePaths {
  private readonly folders: [build: string, local: string][];
  /** The user's names for files that they have mentioned, so that we answer with the same. */
  private readonly spellings = new Map<string, string>();
  /** The folders around those files and around the program, as the user spells them. */
  private readonly roots = new Set<string>();
  private readonly located = new Map<string, string>();
  private readonly tidied = new Map<string, string>();
  private readonly realPaths = new Map<string, string>();

  constructor(sourceMap: Readonly<Record<string, string>> = {}) {
    this.folders = Object.entries(sourceMap)
      .map(([build, local]): [string, string] => [join(build, '/'), local])
      .sort(([a], [b]) => b.length - a.length);
  }

  toLocal(buildPath: string): string {
    const path = this.mapped(buildPath);
    return this.spellings.get(path) ?? cached(this.located, path, () => this.locate(path));
  }

  /** Takes note of a folder that the user works in. */
  addRoot(folder: string): void {
    for (let root = folder; isAbsolute(root) && root !== '/' && !this.roots.has(root); root = dirname(root)) {
      this.roots.add(root);
      this.located.clear();
    }
  }

  /** Takes out `.` and `..`. After a symbolic link, `..` leads somewhere else than the text suggests. */
  tidy(path: string): string {
    return cached(this.tidied, path, () => {
      const plain = normalize(path);
      const isMisleading =
        isAbsolute(path) && path.includes('/../') && existsSync(path) && !this.isSameFile(path, plain);
      return isMisleading ? this.real(path) : plain;
    });
  }

  /** Whether `given`, a whole path or the last parts of one, names the file that was built as `buildPath`. */
  matches(given: string, buildPath: string): boolean {
    if (basename(given) !== basename(buildPath)) return false;
    const [wanted, path] = [normalize(given), this.mapped(buildPath)];
    if (!isAbsolute(wanted)) return endsWith(path, wanted) || this.isSameFile(wanted, path);
    // A reproducible build records relative paths, which can only be matched by their ends.
    const isMatch = wanted === buildPath || (isAbsolute(path) ? this.isSameFile(wanted, path) : endsWith(wanted, path));
    if (isMatch) this.spellings.set(path, wanted);
    if (isMatch) this.addRoot(dirname(wanted));
    return isMatch;
  }

  private mapped(path: string): string {
    for (const [build, local] of this.folders) {
      if (path.startsWith(build)) return join(local, path.slice(build.length));
      if (build === './' && !isAbsolute(path)) return join(local, path);
    }
    return path;
  }

  private isSameFile(a: string, b: string): boolean {
    return a === b || this.real(a) === this.real(b);
  }

  private real(path: string): string {
    return cached(this.realPaths, path, () => realPathOf(path));
  }

  /** Spells a path through the deepest of the user's folders that holds the file, so that no second editor opens on it. */
  private locate(path: string): string {
    const roots = [...this.roots].sort((a, b) => this.real(b).length - this.real(a).length);
    if (!isAbsolute(path))
      return roots.map((root) => join(root, path)).find((candidate) => existsSync(candidate)) ?? path;
    const real = this.real(path);
    const holders = roots.filter((root) => real.startsWith(`${this.real(root)}/`));
    const isSpeltSo = holders.some((root) => this.real(root) === this.real(holders[0]) && path.startsWith(`${root}/`));
    return !holders.length || isSpeltSo ? path : holders[0] + real.slice(this.real(holders[0]).length);
  }
}

function endsWith(path: string, ending: string): boolean {
  return `/${path}`.endsWith(`/${ending.replace(/^(\.\.\/)+/, '')}`);
}
