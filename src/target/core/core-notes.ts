// What a core file's notes say about the process (`struct elf_prstatus` and its kin, in <linux/elfcore.h>).
import { architectureOf } from '../../arch/choose';
import { GENERAL_SET, type RegisterSet } from '../../arch/registers';
import { Cursor } from '../../elf/cursor';
import type { ElfFile } from '../../elf/elf-file';
import { SegmentType } from '../../elf/headers';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import type { RaisedSignal } from '../stop-event';

export interface FileMapping {
  readonly start: Address;
  readonly end: Address;
  /** Where the mapping starts in the file. */
  readonly offset: bigint;
  readonly path: string;
}

export interface CoreNotes {
  pid?: number;
  name?: string;
  auxv?: Buffer;
  /** What ended the first thread. */
  signal?: RaisedSignal;
  mappings: readonly FileMapping[];
  readonly threads: Map<number, Map<RegisterSet, Buffer>>;
}

const enum Note {
  status = 1,
  processInfo = 3,
  auxv = 6,
  files = 0x46494c45,
  signal = 0x53494749,
}

/** The offsets of the fields that are read, in `elf_prstatus`, `siginfo_t` and `elf_prpsinfo` on 64-bit Linux. */
const STATUS = { signal: 12, threadId: 32, registers: 112 };
const SIGNAL_INFO = { signal: 0, code: 8, address: 16 };
const PROCESS_INFO = { pid: 24, name: 40 };

/** If the notes are cut short or damaged, this returns what comes before the damage. */
export function readCoreNotes(core: ElfFile): CoreNotes {
  const notes: CoreNotes = { mappings: [], threads: new Map() };
  const { sets, generalSetSize } = architectureOf(core).registers;
  let registers = new Map<RegisterSet, Buffer>();
  const take = (type: number, data: Cursor): void => {
    const at = (offset: number): Cursor => Object.assign(data.fork(), { position: data.position + offset });
    const isFirstThread = notes.threads.size === 1;
    if (type === Note.status) {
      registers = new Map([[GENERAL_SET, at(STATUS.registers).take(generalSetSize)]]);
      notes.threads.set(at(STATUS.threadId).u32(), registers);
      const signal = at(STATUS.signal).u16();
      if (notes.threads.size === 1 && signal) notes.signal = { signal, code: 0, address: 0n };
    } else if (type === Note.signal && isFirstThread && notes.signal?.signal === at(SIGNAL_INFO.signal).u32()) {
      notes.signal = { ...notes.signal, code: at(SIGNAL_INFO.code).s32(), address: at(SIGNAL_INFO.address).big64() };
    } else if (type === Note.processInfo) {
      notes.pid = at(PROCESS_INFO.pid).u32();
      notes.name = at(PROCESS_INFO.name).take(16).toString().split('\0')[0];
    } else if (type === Note.auxv) {
      notes.auxv = data.take(data.end - data.position);
    } else if (type === Note.files) {
      notes.mappings = mappingsIn(data);
    } else if (sets.includes(type)) {
      registers.set(type, data.take(data.end - data.position));
    }
  };
  for (const { type, offset, fileSize } of core.segments) {
    if (type !== SegmentType.note || offset >= core.size) continue;
    attempt(() => {
      const all = new Cursor(core.part('the notes', offset, Math.min(fileSize, core.size - offset)));
      while (!all.done) {
        const [nameSize, size, kind] = [all.u32(), all.u32(), all.u32()];
        all.take(nameSize + (-nameSize & 3));
        take(kind, all.slice(size));
        all.take(-size & 3);
      }
    });
  }
  return notes;
}

function mappingsIn(data: Cursor): FileMapping[] {
  const [count, pageSize] = [data.u64(), data.big64()];
  const ranges = data.slice(count * 24);
  const mappings: FileMapping[] = [];
  while (!ranges.done)
    mappings.push({
      start: ranges.big64(),
      end: ranges.big64(),
      offset: ranges.big64() * pageSize,
      path: data.string(),
    });
  return mappings;
}

/** As `/proc/PID/maps` would list them. */
export function mapsOf(mappings: readonly FileMapping[]): string {
  return mappings
    .map(({ start, end, path }) => `${start.toString(16)}-${end.toString(16)} ---- 0 0:0 0 ${path}\n`)
    .join('');
}
