import { realpathSync } from 'node:fs';
import { basename, isAbsolute, join, normalize } from 'node:path';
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
  private readonly realPaths = new Map<string, string>();

  constructor(sourceMap: Readonly<Record<string, string>> = {}) {
    this.folders = Object.entries(sourceMap)
      .map(([build, local]): [string, string] => [join(build, '/'), local])
      .sort(([a], [b]) => b.length - a.length);
  }

  toLocal(buildPath: string): string {
    const path = this.mapped(buildPath);
    return this.spellings.get(path) ?? path;
  }

  /** Whether `given`, a whole path or the last parts of one, names the file that was built as `buildPath`. */
  matches(given: string, buildPath: string): boolean {
    if (basename(given) !== basename(buildPath)) return false;
    const [wanted, path] = [normalize(given), this.mapped(buildPath)];
    if (!isAbsolute(wanted)) return endsWith(path, wanted) || this.isSameFile(wanted, path);
    // A reproducible build records relative paths, which can only be matched by their ends.
    const isMatch = wanted === buildPath || (isAbsolute(path) ? this.isSameFile(wanted, path) : endsWith(wanted, path));
    if (isMatch) this.spellings.set(path, wanted);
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
    const real = (path: string): string => cached(this.realPaths, path, () => realPathOf(path));
    return a === b || real(a) === real(b);
  }
}

function endsWith(path: string, ending: string): boolean {
  return `/${path}`.endsWith(`/${ending.replace(/^(\.\.\/)+/, '')}`);
}
