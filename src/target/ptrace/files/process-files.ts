// Finding the ELF files that a live process has loaded. Here, its paths may lead to other files, or to none.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { openFile } from '../../../elf/byte-source';
import { ElfFile } from '../../../elf/elf-file';
import { attempt, fail } from '../../../support/errors';
import { isLoadedAt } from '../../linker/loaded-file';
import type { ProcessImage } from '../../linker/module-list';

export interface Owner extends ProcessImage {
  /** Its folder under `/proc`, on its own machine. */
  readonly procFolder: string;
}

export interface ProcessFiles {
  /** The program that it runs now, which an `exec` changes. */
  executable(process: Owner): ElfFile;
  library(process: Owner, path: string, bias: bigint): ElfFile;
}

export function executablePath(process: Owner): string {
  return process
    .readProc('exe')
    .toString()
    .replace(/ \(deleted\)$/, '');
}

/** The files of a process on this machine, which may have a root of its own, or files that were since replaced. */
export class LocalFiles implements ProcessFiles {
  constructor(
    private readonly sysroot: string | undefined,
    /** The file that was launched, under the user's own name for it. It serves until the first `exec`. */
    private launched?: ElfFile,
  ) {}

  executable(process: Owner): ElfFile {
    const { launched } = this;
    this.launched = undefined;
    return launched ?? new ElfFile(executablePath(process), openFile(join(process.procFolder, 'exe')));
  }

  library(process: Owner, path: string, bias: bigint): ElfFile {
    for (const candidate of this.candidates(process, path, bias)) {
      const elf = existsSync(candidate) ? attempt(() => new ElfFile(path, openFile(candidate))) : undefined;
      if (elf && attempt(() => isLoadedAt(elf, bias, process) ?? true)) return elf;
      elf?.close();
    }
    return fail(`${path} has been removed or replaced since the program loaded it.`);
  }

  private *candidates(process: Owner, path: string, bias: bigint): Generator<string> {
    if (this.sysroot) yield join(this.sysroot, path);
    yield `${process.procFolder}/root${path}`;
    yield path;
    // The kernel keeps what is mapped, but shows it only to a privileged user.
    const mapping = new RegExp(`^0*(${bias.toString(16)}-\\w+)`, 'm').exec(process.readProc('maps').toString());
    if (mapping) yield join(process.procFolder, 'map_files', mapping[1]);
  }
}
