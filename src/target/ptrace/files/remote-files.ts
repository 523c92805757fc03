// The files of a process on another machine. Each is fetched only if this machine has none with its build id.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { type ByteSource, fromBuffer, openFile } from '../../../elf/byte-source';
import { ElfFile } from '../../../elf/elf-file';
import { buildIdOf } from '../../../elf/notes';
import { cachePath, store, touch } from '../../../support/cache';
import { attempt, fail } from '../../../support/errors';
import { isLoadedAt } from '../../linker/loaded-file';
import { type Connection, HelperFailure } from '../connection';
import { executablePath, type Owner, type ProcessFiles } from './process-files';
import { Request, rest } from '../protocol';

const HEAD_SIZE = 16 << 10;
const CHUNK_SIZE = 8 << 20;
const CACHE_LIMIT = 4 * 2 ** 30;

export class RemoteFiles implements ProcessFiles {
  constructor(
    private readonly connection: Connection,
    private readonly sysroot: string | undefined,
  ) {}

  executable(process: Owner): ElfFile {
    return this.open(executablePath(process), `${process.procFolder}/exe`);
  }

  library(process: Owner, path: string, bias: bigint): ElfFile {
    const elf = this.open(path, `${process.procFolder}/root${path}`);
    if (isLoadedAt(elf, bias, process) !== false) return elf;
    elf.close();
    return fail(`${path} has been replaced on the far machine since the program loaded it.`);
  }

  private open(path: string, farPath: string): ElfFile {
    const far = this.sourceOf(path, farPath);
    const buildId = buildIdOf(new ElfFile(path, far));
    const cached = cachePath('remote', buildId ?? createHash('sha256').update(path).digest('hex'));
    for (const candidate of buildId ? [join(this.sysroot ?? '/', path), path, cached] : []) {
      const elf = existsSync(candidate) ? attempt(() => new ElfFile(path, openFile(candidate))) : undefined;
      // A stripped copy has the same build id, and must not stand in for one with debug information.
      const isComplete = candidate !== cached || (elf?.size ?? 0) >= far.size;
      if (candidate === cached) touch(cached);
      if (elf && isComplete && attempt(() => buildIdOf(elf)) === buildId) return elf;
      elf?.close();
    }
    const isStored = store(cached, CACHE_LIMIT, (file) => {
      for (const chunk of chunksOf(far)) appendFileSync(file, chunk, { mode: 0o600 });
    });
    return new ElfFile(path, isStored ? openFile(cached) : fromBuffer(Buffer.concat([...chunksOf(far)])));
  }

  private sourceOf(path: string, farPath: string): ByteSource {
    const read = (offset: number, length: number): [size: number, bytes: Buffer] => {
      const [reply] = this.connection.requestAll(Request.readFile, [[farPath, BigInt(offset), length]]);
      if (reply instanceof HelperFailure) fail(`${path} cannot be read on the far machine: ${reply.reason}.`);
      return [Number(reply.big64()), rest(reply)];
    };
    const [size, head] = read(0, HEAD_SIZE);
    return {
      size,
      read(offset, length) {
        const bytes = offset + length <= head.length ? head.subarray(offset, offset + length) : read(offset, length)[1];
        return bytes.length === length ? bytes : fail(`${path} was cut short on the far machine.`);
      },
      close() {},
    };
  }
}

function* chunksOf(source: ByteSource): Generator<Buffer> {
  for (let at = 0; at < source.size; at += CHUNK_SIZE) yield source.read(at, Math.min(CHUNK_SIZE, source.size - at));
}
