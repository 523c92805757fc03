// Finding the files that hold an objfile's debug information when it does not hold it itself.
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { ElfFile } from '../../elf/elf-file';
import { buildIdOf, debugLinkOf, sharedFileLinkOf } from '../../elf/notes';
import { clientCachePath, stateInCache } from '../../support/debuginfod-cache';
import { attempt, fail, type Warn } from '../../support/errors';
import { realPathOf } from '../../support/paths';
import { isSystemLibrary } from '../sources/library-paths';

const CHECKSUM_CHUNK = 1 << 24;

export class DebugFiles {
  private readonly opened: ElfFile[] = [];

  constructor(
    private readonly directories: readonly string[],
    private readonly warn: Warn,
  ) {}

  /** The separate debug file of `elf`, by its build id or its `.gnu_debuglink`. */
  separateFile(elf: ElfFile): ElfFile | undefined {
    const buildId = buildIdOf(elf);
    const link = debugLinkOf(elf);
    const folder = dirname(realPathOf(elf.path));
    const folders = [folder, join(folder, '.debug'), ...this.directories.map((directory) => join(directory, folder))];
    const linked = link ? folders.map((candidate) => join(candidate, basename(link.name))) : [];
    const candidates = [...this.byBuildId(buildId), ...linked].filter((path) => path !== realPathOf(elf.path));
    // Most of the system's libraries and programs name a debug file that nobody has installed.
    const isSystem = isSystemLibrary(elf.path) || /^(\/usr)?\/s?bin\//.test(elf.path);
    if (link && !isSystem && !candidates.some((path) => existsSync(path))) {
      this.warn(`The debug file ${link.name} of ${elf.path} was not found; put it beside that file.`);
    }
    return this.firstMatch(candidates, elf, (file) =>
      buildId ? buildIdOf(file) === buildId : checksumOf(file) === link?.checksum,
    );
  }

  /**
   * The supplementary file into which `dwz` moved what `elf` shares with other programs. It throws if `elf` names one
   * that cannot be found.
   */
  sharedFile(elf: ElfFile): ElfFile | undefined {
    const link = sharedFileLinkOf(elf);
    if (!link) return undefined;
    const path = resolve(dirname(realPathOf(elf.path)), link.path);
    const idOf = (file: ElfFile): string | undefined => sharedFileLinkOf(file)?.id ?? buildIdOf(file);
    return (
      this.firstMatch([path, ...this.byBuildId(link.id)], elf, (file) => !link.id || idOf(file) === link.id) ??
      fail(`Part of the debug information of ${elf.path} is missing, because it needs the matching ${path}.`)
    );
  }

  /** Undefined if there is no such file, or it is not ELF. */
  open(path: string): ElfFile | undefined {
    const file = existsSync(path)
      ? attempt(
          () => new ElfFile(path),
          ({ message }) => void this.warn(message),
        )
      : undefined;
    if (file) this.opened.push(file);
    return file;
  }

  close(): void {
    for (const file of this.opened.splice(0)) file.close();
  }

  private byBuildId(id: string | undefined): string[] {
    if (!id) return [];
    const installed = this.directories.map((directory) =>
      join(directory, '.build-id', id.slice(0, 2), `${id.slice(2)}.debug`),
    );
    return [...installed, ...[clientCachePath(id)].filter((path) => stateInCache(path) === 'present')];
  }

  private firstMatch(paths: string[], owner: ElfFile, matches: (file: ElfFile) => boolean): ElfFile | undefined {
    for (const path of new Set(paths)) {
      const file = this.open(path);
      if (!file) continue;
      if (attempt(() => matches(file))) return file;
      const mark = buildIdOf(owner) ? 'build id' : 'checksum';
      this.warn(`The debug file ${path} is not used, because its ${mark} does not match ${owner.path}.`);
    }
    return undefined;
  }
}

function checksumOf(file: ElfFile): number {
  let checksum = 0;
  for (let offset = 0; offset < file.size; offset += CHECKSUM_CHUNK) {
    checksum = crc32(file.part('the file', offset, Math.min(CHECKSUM_CHUNK, file.size - offset)).bytes, checksum);
  }
  return checksum;
}
