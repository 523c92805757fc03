// The back end for core files. Other folders may import only this file of it.
import type { ElfFile } from '../../elf/elf-file';
import type { Warn } from '../../support/errors';
import type { Process } from '../process';
import { openCoreFile } from './core-file';
import { CoreProcess } from './core-process';

export interface CoreOptions {
  readonly sysroot?: string;
  /** Gives up unpacking a compressed core. */
  readonly cancelled?: AbortSignal;
  readonly warn: Warn;
}

/** Opens the core file that `executable` left. If that fails, it closes `executable`. */
export async function openCore(path: string, executable: ElfFile, options: CoreOptions): Promise<Process> {
  let core: ElfFile | undefined;
  try {
    core = await openCoreFile(path, options.cancelled);
    return new CoreProcess(core, executable, options.sysroot, options.warn);
  } catch (error) {
    executable.close();
    core?.close();
    throw error;
  }
}
