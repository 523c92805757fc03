// The modules of a process, from the kernel's auxiliary vector and the dynamic linker's list (`struct r_debug` in
// <link.h>).
import { fromBuffer } from '../../elf/byte-source';
import { ElfFile } from '../../elf/elf-file';
import { SegmentType } from '../../elf/headers';
import { type Address, inRange, type Range } from '../../support/address';
import { once } from '../../support/collections';
import { attempt, type Warn } from '../../support/errors';
import { addressIn, Module } from './module';
import { type Memory, readExactly, readPath, readWord } from '../target';

export interface ProcessImage extends Memory {
  /** A file under `/proc/PID`, or the target of a link there. */
  readProc(name: string): Buffer;
  /**
   * Finds the file of a library, and throws a DebuggerError if there is none. By default it is the local file at
   * `path`.
   */
  openLibrary?(path: string, bias: bigint): ElfFile;
}

const enum Auxiliary {
  interpreterBase = 7,
  entry = 9,
  vdso = 33,
}

const enum State {
  consistent,
  adding,
}

const DT_DEBUG = 21n;
/** Where a `link_map` points to the next. */
const NEXT = 24n;
const MOST_MODULES = 10_000;
const LARGEST_DYNAMIC = 64 << 10;
const LARGEST_VDSO = 64 << 10;

interface LinkMap {
  readonly address: Address;
  readonly bias: bigint;
  /** Read only for an entry that is new. */
  readonly name: () => string;
  readonly dynamic: Address;
}

export class ModuleList {
  /** In load order, the executable first. */
  modules: readonly Module[];
  readonly entryPoint: Address;
  /** The dynamic linker calls this empty function around every change to its list. */
  readonly changeHook?: Address;
  /** As in `ld.so ./app`. The linker then loads the executable, which is not known until it is first on the list. */
  readonly isStartedByLinker: boolean;
  /** What the kernel loaded. These stay, whatever the dynamic linker lists. */
  private readonly permanent: readonly Module[];
  /** What each namespace listed when it was last read. */
  private lists = new Map<Address, LinkMap[]>();
  /**
   * Whether the linker has announced a change since then. `lists` is emptied if that change removes modules, so
   * whatever it still holds need not be read again.
   */
  private hasOnlyGrown = false;

  constructor(
    private readonly process: ProcessImage,
    executable: ElfFile,
    private readonly warn: Warn,
  ) {
    const auxiliary = pairsOf(process.readProc('auxv'));
    const entry = (key: Auxiliary): bigint => auxiliary.get(BigInt(key)) ?? 0n;
    this.entryPoint = entry(Auxiliary.entry);
    const { interpreter } = executable;
    const started = new Module(executable.path, executable, this.entryPoint - BigInt(executable.entry), 'executable');
    this.isStartedByLinker = started.isDynamicLinker;
    this.modules = this.permanent = [
      this.isStartedByLinker ? new Module(started.path, executable, started.bias, 'library') : started,
      ...(interpreter ? this.open(interpreter, entry(Auxiliary.interpreterBase)) : []),
      ...this.openVdso(entry(Auxiliary.vdso)),
    ];
    this.changeHook = addressIn(this.permanent.toReversed(), '_dl_debug_state');
  }

  /** Reads the list again. Returns false, and changes nothing, while the dynamic linker is at work on it. */
  refresh(): boolean {
    const entries = attempt(() => this.readLinkMaps());
    if (!entries?.length) return false;
    const known = new Map(this.modules.map((module) => [module.bias, module]));
    const mappings = once(() => readMappings(this.process));
    const listed = entries.flatMap((entry, index) => {
      // The name is as the program gave it, and may be relative to a folder that it has since left.
      const path = (): string =>
        entry.name().startsWith('/')
          ? entry.name()
          : (mappings().find((range) => inRange(range, entry.dynamic))?.path ?? entry.name());
      const same = index === 0 && !this.isStartedByLinker ? this.permanent[0] : known.get(entry.bias);
      const kind = index === 0 ? 'executable' : 'library';
      const isNew = !same && (index === 0 || entry.name() !== '');
      const modules = isNew ? this.open(path(), entry.bias, kind) : [same ?? []].flat();
      for (const module of modules) known.set(module.bias, Object.assign(module, { linkMap: entry.address }));
      return modules;
    });
    const modules = new Set([...listed, ...this.permanent]);
    this.modules = [...modules];
    return true;
  }

  /** Whether the program may run what is at `address`. A core file does not say. */
  isExecutable(address: Address): boolean {
    return isExecutableIn(attempt(() => this.process.readProc('maps').toString()) ?? '', address);
  }

  private readLinkMaps(): LinkMap[] | undefined {
    // A damaged list may go round in a circle.
    const seen = new Set([0n]);
    const isNew = (address: Address): boolean => seen.size < MOST_MODULES && seen.size < seen.add(address).size;
    const { hasOnlyGrown } = this;
    const lists = new Map<Address, LinkMap[]>();
    this.hasOnlyGrown = false;
    // From version 2 on, each namespace of `dlmopen` has a record of its own.
    for (let record = this.firstRecord(); isNew(record);) {
      const fields = readExactly(this.process, record, 32);
      const state: State = fields.readInt32LE(24);
      if (state !== State.consistent) {
        if (state !== State.adding) this.lists.clear();
        this.hasOnlyGrown = true;
        return undefined;
      }
      const entries = (hasOnlyGrown && this.lists.get(record)?.filter(({ address }) => isNew(address))) || [];
      const last = entries.at(-1);
      for (
        let address = last ? readWord(this.process, last.address + NEXT) : fields.readBigUInt64LE(8);
        isNew(address);
      ) {
        const words = readExactly(this.process, address, 32);
        const name = once(() => attempt(() => readPath(this.process, words.readBigUInt64LE(8))) ?? '');
        entries.push({ address, bias: words.readBigUInt64LE(), name, dynamic: words.readBigUInt64LE(16) });
        address = words.readBigUInt64LE(Number(NEXT));
      }
      lists.set(record, entries);
      record = fields.readInt32LE(0) >= 2 ? readWord(this.process, record + 40n) : 0n;
    }
    this.lists = lists;
    return [...lists.values()].flat();
  }

  private firstRecord(): Address {
    const [executable] = this.permanent;
    const dynamic = executable.elf.segment(SegmentType.dynamic);
    const tags =
      dynamic &&
      pairsOf(
        this.process.readMemory(executable.toAddress(dynamic.address), Math.min(dynamic.memorySize, LARGEST_DYNAMIC)),
      );
    const named = (name: string): Address | undefined => addressIn(this.permanent.toReversed(), name);
    const record = tags?.get(DT_DEBUG) || named('_r_debug');
    // musl names only a pointer to the record.
    const pointer = record ? undefined : named('_dl_debug_addr');
    return record ?? (pointer === undefined ? 0n : readWord(this.process, pointer));
  }

  private open(path: string, bias: bigint, kind: Module['kind'] = 'library'): Module[] {
    const module = attempt(
      () => new Module(path, this.process.openLibrary?.(path, bias) ?? new ElfFile(path), bias, kind),
      (error) => this.warn(`A library of the program has no symbols: ${error.message}`),
    );
    return module ? [module] : [];
  }

  /** The kernel's own library has no file, but its whole image is in memory. */
  private openVdso(base: Address): Module[] {
    const name = 'linux-vdso.so.1';
    const elf = base && attempt(() => new ElfFile(name, fromBuffer(this.process.readMemory(base, LARGEST_VDSO))));
    return elf ? [new Module(name, elf, base - BigInt(elf.loadRanges[0]?.start ?? 0), 'library')] : [];
  }
}

/** Whether the text of a `maps` file has code at `address`. */
export function isExecutableIn(maps: string, address: Address): boolean {
  const ranges = [...maps.matchAll(/^(\w+)-(\w+) ..x/gm)];
  return ranges.some(([, start, end]) => address >= BigInt(`0x${start}`) && address < BigInt(`0x${end}`));
}

function pairsOf(bytes: Buffer): Map<bigint, bigint> {
  const pairs = new Map<bigint, bigint>();
  for (let at = 0; at + 16 <= bytes.length; at += 16)
    pairs.set(bytes.readBigUInt64LE(at), bytes.readBigUInt64LE(at + 8));
  return pairs;
}

function readMappings(process: ProcessImage): (Range & { path: string })[] {
  return [
    ...process
      .readProc('maps')
      .toString()
      .matchAll(/^(\w+)-(\w+)(?: +\S+){4} +(\/.*)$/gm),
  ].map(([, start, end, path]) => ({
    start: BigInt(`0x${start}`),
    end: BigInt(`0x${end}`),
    path,
  }));
}
