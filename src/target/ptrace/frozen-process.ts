// Reads one of the helper's checkpoints. Nothing is fetched until someone looks.
import type { Architecture } from '../../arch/architecture';
import type { Cursor } from '../../elf/cursor';
import { type Address, hex } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import { type Checkpoint, PAST_IS_READ_ONLY } from '../checkpoint';
import type { Module } from '../linker/module';
import { isExecutableIn } from '../linker/module-list';
import { findThreadLocal, unavailable } from '../linker/thread-local';
import { PageCache } from '../page-cache';
import type { Process } from '../process';
import type { ThreadLocalStorage } from '../target';
import type { Connection } from './connection';
import { type Field, Request, rest } from './protocol';

/** In the order of `enum gap`. */
const GAPS = [
  undefined,
  'was not kept at this stop, because a fork does not freeze it and it is too large to save',
  'was not kept at this stop, because the file that it comes from has changed since',
];

interface Contents {
  readonly maps: string;
  readonly threadIds: ReadonlySet<number>;
  /** Each thread's register sets are in the order of the architecture's. */
  readonly threads: ReadonlyMap<number, { readonly name: string; readonly sets: readonly Buffer[] }>;
}

export class FrozenProcess implements Checkpoint {
  readonly supportsThreadLocals = true;
  readonly refusalToChange = PAST_IS_READ_ONLY;
  /** A live process counts upwards from 0, so no cache can take one target's generation for another's. */
  readonly generation: number;
  readonly architecture: Architecture;
  readonly modules: readonly Module[];
  /** The helper lists threads by id, and may know of some that the engine has not heard of yet. */
  private readonly startOrder: readonly number[];
  private contents?: Contents;
  private memory?: PageCache;

  constructor(
    private readonly connection: Connection,
    private readonly id: number,
    process: Process,
    readonly release: () => void,
  ) {
    this.generation = -id;
    this.architecture = process.architecture;
    this.modules = process.moduleList.modules;
    this.startOrder = [...process.threadIds];
  }

  get threadIds(): ReadonlySet<number> {
    return this.open().threadIds;
  }

  threadName(threadId: number): string | undefined {
    return this.open().threads.get(threadId)?.name;
  }

  isExecutable(address: Address): boolean {
    return isExecutableIn(this.open().maps, address);
  }

  readMemory(address: Address, length: number): Buffer {
    this.memory ??= new PageCache((start, count) => rest(this.ask(Request.readCheckpoint, start, count)).subarray(1));
    return this.memory.readMemory(address, length);
  }

  whyUnreadable(address: Address): string | undefined {
    const gap = GAPS[this.ask(Request.readCheckpoint, address, 1).u8()];
    return gap && `The memory at ${hex(address)} ${gap}.`;
  }

  readRegister(threadId: number, register: number): Buffer | undefined {
    const { registers } = this.architecture;
    const info = registers.numbered(register);
    const set = info && this.open().threads.get(threadId)?.sets[registers.sets.indexOf(info.set)];
    return set && registers.read(set, info);
  }

  readThreadLocal(threadId: number | undefined, module: Module, offset: number, size: number): ThreadLocalStorage {
    if (threadId === undefined) return unavailable(module, 'no thread is selected');
    const threadPointer =
      this.readRegister(threadId, this.architecture.registers.threadPointer)?.readBigUInt64LE() ?? 0n;
    return findThreadLocal({ memory: this, threadPointer, modules: this.modules }, module, offset, size);
  }

  writeMemory(): never {
    return fail(PAST_IS_READ_ONLY);
  }

  writeRegister(): never {
    return fail(PAST_IS_READ_ONLY);
  }

  allocate(): never {
    return fail(PAST_IS_READ_ONLY);
  }

  callFunction(): never {
    return fail('An earlier stop is being shown, and nothing can be called there; go forward to the present first.');
  }

  dropCaches(): void {
    this.contents = this.memory = undefined;
  }

  private open(): Contents {
    if (this.contents) return this.contents;
    const reply = this.ask(Request.openCheckpoint);
    const part = (): Buffer => reply.take(reply.u32());
    const maps = part().toString();
    const threads = new Map<number, { name: string; sets: Buffer[] }>();
    while (!reply.done)
      threads.set(reply.u32(), { name: part().toString().trimEnd(), sets: this.architecture.registers.sets.map(part) });
    const threadIds = new Set([...this.startOrder.filter((id) => threads.has(id)), ...threads.keys()]);
    return (this.contents = { maps, threads, threadIds });
  }

  private ask(request: Request, ...fields: Field[]): Cursor {
    return attempt(
      () => this.connection.request(request, this.id, ...fields),
      () => fail('This stop is no longer kept.'),
    );
  }
}
