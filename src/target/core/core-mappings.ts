// The data files that a program had mapped. A core names them, and leaves their contents out.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { type ByteSource, openFile } from '../../elf/byte-source';
import type { Address } from '../../support/address';
import { unlessRefused } from '../../support/cache';
import { cached } from '../../support/collections';
import { attempt, type Warn } from '../../support/errors';
import type { FileMapping } from './core-notes';
import { PAGE_SIZE } from '../page-cache';

const NOTHING = Buffer.alloc(0);

export class MappedFiles {
  private readonly files = new Map<string, ByteSource | undefined>();

  /** `dumpedAt` is the time at which the core was written. */
  constructor(
    private readonly mappings: readonly FileMapping[],
    private readonly dumpedAt: number,
    private readonly sysroot: string | undefined,
    private readonly warn: Warn,
  ) {}

  /** As many of the bytes as one mapping has. */
  read(address: Address, length: number): Buffer {
    const mapping = this.mappings.find(({ start, end }) => address >= start && address < end);
    const file = mapping && cached(this.files, mapping.path, () => this.open(mapping.path));
    if (!mapping || !file) return NOTHING;
    const offset = Number(mapping.offset + address - mapping.start);
    // The rest of a file's last page reads as zeros.
    const count = Math.min(
      length,
      Number(mapping.end - address),
      Math.ceil(file.size / PAGE_SIZE) * PAGE_SIZE - offset,
    );
    const stored = Math.min(count, file.size - offset);
    if (count <= 0) return NOTHING;
    return attempt(() => Buffer.concat(stored > 0 ? [file.read(offset, stored)] : [], count)) ?? NOTHING;
  }

  close(): void {
    for (const file of this.files.values()) file?.close();
  }

  private open(path: string): ByteSource | undefined {
    const isFile = (candidate: string): boolean => unlessRefused(() => statSync(candidate).isFile()) ?? false;
    const found = [...(this.sysroot ? [join(this.sysroot, path)] : []), path].find(isFile);
    const file = found === undefined ? undefined : attempt(() => openFile(found));
    if (!file) return undefined;
    // An ELF file is read through its Module, which checks the build id and leaves out the parts that were relocated.
    const isElf = file.size >= 4 && file.read(0, 4).toString('latin1') === '\x7fELF';
    const isChanged = found === path && file.status!.mtimeMs > this.dumpedAt;
    if (!isElf && !isChanged) return file;
    file.close();
    if (!isElf)
      this.warn(
        `${JSON.stringify(path)} has changed since the core was written, so the memory that was mapped from it cannot be read; give the folder that has the original as "sysroot".`,
      );
    return undefined;
  }
}
