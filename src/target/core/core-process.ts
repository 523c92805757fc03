// The Process that a core file stands for. It can be read, and refuses every change.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Architecture } from '../../arch/architecture';
import { architectureOf } from '../../arch/choose';
import { openFile } from '../../elf/byte-source';
import { ElfFile } from '../../elf/elf-file';
import { FileType, type Segment, SegmentType } from '../../elf/headers';
import type { Address } from '../../support/address';
import { lastAtMost } from '../../support/collections';
import { attempt, fail, type Warn } from '../../support/errors';
import { MappedFiles } from './core-mappings';
import { type CoreNotes, mapsOf, readCoreNotes } from './core-notes';
import type { Module } from '../linker/module';
import { ModuleList } from '../linker/module-list';
import { PageCache } from '../page-cache';
import type { Process } from '../process';
import type { RaisedSignal } from '../stop-event';
import { isLoadedAt } from '../linker/loaded-file';
import type { Memory, ThreadLocalStorage } from '../target';
import { findThreadLocal, unavailable } from '../linker/thread-local';

const WRITABLE = 2;
const AT_PHDR = 3n;
const AT_ENTRY = 9n;
const PAGE_MASK = ~0xfffn;

/** A process as a core file has it. The file is read a page at a time, and only where someone looks. */
export class CoreProcess implements Process {
  readonly generation = 0;
  readonly supportsThreadLocals = true;
  readonly architecture: Architecture;
  readonly pid: number;
  readonly threadIds: ReadonlySet<number>;
  readonly moduleList: ModuleList;
  private readonly notes: CoreNotes;
  private readonly mappedFiles: MappedFiles;
  /** In address order. */
  private readonly segments: readonly Segment[];
  private readonly dumped: Memory = { readMemory: (address, length) => this.readDumped(address, length) };
  private readonly memory = new PageCache((address, length) => this.readAcross(address, length));

  constructor(
    private readonly core: ElfFile,
    executable: ElfFile,
    private readonly sysroot: string | undefined,
    warn: Warn,
  ) {
    if (core.type !== FileType.core) fail(`${core.path} is not a core file.`);
    this.architecture = architectureOf(core);
    this.segments = core.segments.filter(({ type }) => type === SegmentType.load).sort((a, b) => a.address - b.address);
    this.notes = readCoreNotes(core);
    this.mappedFiles = new MappedFiles(this.notes.mappings, core.modifiedAt ?? 0, sysroot, warn);
    this.threadIds = new Set(this.notes.threads.keys());
    this.pid = this.notes.pid ?? [...this.threadIds][0];
    const cut = this.describeCut();
    if (!this.threadIds.size || !this.notes.auxv)
      fail(`${cut ?? `${core.path} is damaged.`} Its list of threads is missing, so nothing can be shown.`);
    if (cut) warn(`${cut} Memory that was in the missing part cannot be read, and stacks may end early.`);
    this.checkProgram(executable, this.notes.auxv);
    this.moduleList = new ModuleList(this, executable, warn);
  }

  get fatalSignal(): RaisedSignal | undefined {
    return this.notes.signal;
  }

  /** A core file keeps only the name of the process. */
  threadName(): string | undefined {
    return this.notes.name;
  }

  readProc(name: string): Buffer {
    if (name === 'auxv') return this.notes.auxv!;
    return name === 'maps' ? Buffer.from(mapsOf(this.notes.mappings)) : this.refuse();
  }

  openLibrary(path: string, bias: bigint): ElfFile {
    const candidates = [...(this.sysroot ? [join(this.sysroot, path)] : []), path].filter((file) => existsSync(file));
    for (const candidate of candidates) {
      const elf = new ElfFile(path, openFile(candidate));
      if (isLoadedAt(elf, bias, this.dumped) !== false) return elf;
      elf.close();
    }
    const problem = candidates.length ? "has another build id than the core's" : 'does not exist here';
    return fail(`${path} ${problem}; give the folder that has the original as "sysroot".`);
  }

  readMemory(address: Address, length: number): Buffer {
    return this.memory.readMemory(address, length);
  }

  readRegister(threadId: number, register: number): Buffer | undefined {
    const { registers } = this.architecture;
    const info = registers.numbered(register);
    const set = info && this.notes.threads.get(threadId)?.get(info.set);
    return set && registers.read(set, info);
  }

  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage {
    if (threadId === undefined) return unavailable(module, 'no thread is selected');
    const threadPointer =
      this.readRegister(threadId, this.architecture.registers.threadPointer)?.readBigUInt64LE() ?? 0n;
    return findThreadLocal({ memory: this, threadPointer, modules: this.moduleList.modules }, module, offset, size);
  }

  writeMemory(): never {
    return this.refuse();
  }

  writeRegister(): never {
    return this.refuse();
  }

  allocate(): never {
    return this.refuse();
  }

  callFunction(): never {
    return this.refuse();
  }

  close(): void {
    this.core.close();
    this.mappedFiles.close();
  }

  private refuse(): never {
    return fail(`That needs a live process, and ${this.core.path} is a core file.`);
  }

  private describeCut(): string | undefined {
    const { path, size, segments } = this.core;
    const whole = segments.reduce((end, { offset, fileSize }) => Math.max(end, offset + fileSize), 0);
    return whole > size ? `${path} is truncated: it has ${size} of its ${whole} bytes.` : undefined;
  }

  /** Refuses another build of the program, whose debug information would give wrong values everywhere. */
  private checkProgram(executable: ElfFile, auxv: Buffer): void {
    const words = Array.from({ length: auxv.length >> 3 }, (_, index) => auxv.readBigUInt64LE(index * 8));
    const entry = (key: bigint): bigint => words[words.findIndex((word, at) => at % 2 === 0 && word === key) + 1] ?? 0n;
    const bias = (entry(AT_PHDR) & PAGE_MASK) - (BigInt(executable.loadRanges.at(0)?.start ?? 0) & PAGE_MASK);
    if (isLoadedAt(executable, bias, this.dumped) ?? bias + BigInt(executable.entry) === entry(AT_ENTRY)) return;
    if (/^ld-(linux|musl)/.test(this.notes.name ?? ''))
      fail(`The program that left ${this.core.path} was started through the dynamic linker; name that as the program.`);
    fail(
      `${executable.path} has another build id than the program that left ${this.core.path} (${this.notes.name}); give the very build that crashed.`,
    );
  }

  private readAcross(address: Address, length: number): Buffer {
    const parts: Buffer[] = [];
    for (let done = 0; done < length; done += parts[parts.length - 1].length) {
      const [at, left] = [address + BigInt(done), length - done];
      const dumped = this.readDumped(at, left);
      parts.push(dumped.length ? dumped : this.readUndumped(at, left));
      if (parts[parts.length - 1].length === 0) break;
    }
    return Buffer.concat(parts);
  }

  private segmentAt(address: Address): Segment | undefined {
    const { segments } = this;
    const segment = segments[lastAtMost(segments.length, (at) => segments[at].address, Number(address))] as
      Segment | undefined;
    return segment && address < BigInt(segment.address) + BigInt(segment.memorySize) ? segment : undefined;
  }

  private readDumped(address: Address, length: number): Buffer {
    const [{ core }, segment] = [this, this.segmentAt(address)];
    const start = segment ? Number(address - BigInt(segment.address)) : 0;
    const count = segment ? Math.min(length, segment.fileSize - start, core.size - segment.offset - start) : 0;
    return segment && count > 0 ? core.part('a segment', segment.offset + start, count).bytes : Buffer.alloc(0);
  }

  /**
   * A core leaves out code, constants and mapped files, so those are read from the files themselves. Memory that the
   * program could have changed is never read from a file.
   */
  private readUndumped(address: Address, length: number): Buffer {
    const [fromModule, segment] = [this.readFromModule(address, length), this.segmentAt(address)];
    const isLost = segment && (segment.flags & WRITABLE || Number(address) < segment.address + segment.fileSize);
    return fromModule.length || isLost ? fromModule : this.mappedFiles.read(address, length);
  }

  private readFromModule(address: Address, length: number): Buffer {
    const modules = (this.moduleList as ModuleList | undefined)?.modules ?? [];
    for (const module of modules) {
      const start = module.toFileAddress(address);
      const segment = module.elf.segments.find(
        ({ type, flags, address: from, memorySize }) =>
          type === SegmentType.load &&
          !(flags & WRITABLE) &&
          start >= from - (from % 4096) &&
          start < from + memorySize,
      );
      if (!segment) continue;
      // The mapping starts on a page, which may be before the segment does.
      const offset = segment.offset + start - segment.address;
      const count = Math.min(length, segment.address + segment.fileSize - start);
      return attempt(() => module.elf.part('a segment', offset, count).bytes) ?? Buffer.alloc(0);
    }
    return Buffer.alloc(0);
  }
}
