// Judging which file on this machine is meant by a recorded path that does not exist here.
import { existsSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { commonEnding, endsWithPath, partsOf } from '../../support/paths';
import { isLibraryPath } from './library-paths';
import { Likeness, likenessOf } from './source-likeness';
import { type Symtab, symtabsCalled } from '../symtab';

/** Bazel records this as its build folder. It means another folder in each process. */
const PROC_CWD = /^\/proc\/self\/cwd(\/|$)/;

/** A recorded path, with `/proc/self/cwd` taken for what it means: a relative path. */
export function withoutProcCwd(path: string): string {
  return path.replace(PROC_CWD, '');
}

/** How well a file on this machine fits a recorded one. */
export class SourceMatch {
  /** How many names the two paths share at their ends. */
  private readonly length: number;
  /** Whether nothing of the recorded path had to be dropped. */
  readonly isWhole: boolean;
  private judged?: Likeness;

  constructor(
    private readonly symtab: Symtab,
    readonly path: string,
  ) {
    this.length = Math.max(commonEnding(symtab.buildPath, path), commonEnding(symtab.filename, path));
    this.isWhole = relativePathsOf(symtab).some((recorded) => endsWithPath(path, recorded));
  }

  get likeness(): Likeness {
    return (this.judged ??= likenessOf(this.symtab, this.path));
  }

  /** Whether some other file might fit better than this one. */
  get leavesDoubt(): boolean {
    if (this.likeness === Likeness.identical) return false;
    return !this.isWhole || this.likeness === Likeness.unlike || this.hasOtherChecksum;
  }

  /** Above zero if this one fits better. The path counts for more than the checksum, since files get edited. */
  compare(other: SourceMatch): number {
    const isLike = ({ likeness }: SourceMatch): number => Number(likeness !== Likeness.unlike);
    return isLike(this) - isLike(other) || this.length - other.length || this.likeness - other.likeness;
  }

  /** Whether the file can be taken for the recorded one, given that no other file fits better. */
  isCredible(): boolean {
    if (!this.leavesDoubt) return true;
    const least = isLibrarySource(this.symtab) ? Likeness.alike : Likeness.unknown;
    if (!this.isWhole && this.likeness < least) return false;
    return !this.rivals().some((rival) => this.losesTo(rival));
  }

  private get hasOtherChecksum(): boolean {
    return this.likeness !== Likeness.identical && this.symtab.compunit.checksumOf(this.symtab) !== undefined;
  }

  /** How well this local file fits each of the program's other source files of the same name. */
  private rivals(): SourceMatch[] {
    const { symtab, path } = this;
    const objfiles = new Set([symtab.owner, ...symtab.owner.program.ownObjfiles]);
    const namesakes = [...objfiles].flatMap((objfile) => symtabsCalled(objfile, basename(path)));
    const byIdentity = new Map(namesakes.map((namesake) => [identityOf(namesake), namesake]));
    byIdentity.delete(identityOf(symtab));
    return ownFirst([...byIdentity.values()]).map((namesake) => new SourceMatch(namesake, path));
  }

  private losesTo(rival: SourceMatch): boolean {
    if (this.isWhole) return rival.likeness >= Likeness.alike && rival.likeness > this.likeness;
    if (rival.length < this.length) return false;
    return rival.symtab.buildPath === this.symtab.buildPath ? rival.compare(this) > 0 : rival.compare(this) >= 0;
  }
}

export function isLibrarySource(symtab: Symtab): boolean {
  return symtab.owner.isSystem || isLibraryPath(symtab.buildPath);
}

/** Sorts the user's own files first. A program may have hundreds of files with a name like lib.rs. */
export function ownFirst(symtabs: readonly Symtab[]): Symtab[] {
  return symtabs.toSorted((a, b) => Number(isLibrarySource(a)) - Number(isLibrarySource(b)));
}

/** Equal for two symtabs that must be the same file. Two units may each be built from a `./util.c` of their own. */
export function identityOf(symtab: Symtab): string | Symtab {
  const { buildPath, compunit } = symtab;
  const checksum = compunit.checksumOf(symtab);
  const isShared = checksum !== undefined || isAbsolute(withoutProcCwd(buildPath)) || symtab !== compunit.symtabs[0];
  return isShared ? `${buildPath}\0${checksum}` : symtab;
}

/**
 * The relative paths that the file is recorded under. Its name need not start from the build folder: a prefix map
 * rewrites the two apart, and a `#line` directive has the name that a generator saw in some other folder.
 */
function relativePathsOf(symtab: Symtab): string[] {
  const { filename, compunit } = symtab;
  const folder = withoutProcCwd(compunit.dirname ?? '');
  const hasFolder = filename.startsWith('./') || partsOf(filename).length > 1;
  const mayStartElsewhere = !isAbsolute(folder) || (symtab !== compunit.symtabs[0] && existsSync(folder));
  const isNameEnough = hasFolder && mayStartElsewhere && !isLibrarySource(symtab);
  return [withoutProcCwd(symtab.buildPath), ...(isNameEnough ? [filename] : [])].filter((path) => !isAbsolute(path));
}
