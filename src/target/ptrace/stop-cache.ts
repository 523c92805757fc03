// The registers, memory and thread names that have been read since the process last ran. Each request to the helper
// is a round trip, so the cache also fetches what is likely to be wanted next.
import { GENERAL_SET, type RegisterFile, type RegisterSet } from '../../arch/registers';
import type { Cursor } from '../../elf/cursor';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { type Connection, HelperFailure } from './connection';
import { PAGE_SIZE, PageCache } from '../page-cache';
import type { StopEvent } from '../stop-event';
import { readStopEvent, Request, rest } from './protocol';

const MOST_THREADS_AHEAD = 128;
const PAGE_MASK = ~BigInt(PAGE_SIZE - 1);
/** How many bytes above a thread's stack pointer are fetched with its registers: enough for a few frames. */
const STACK_AHEAD = 1024n;

export class StopCache {
  readonly memory = new PageCache((address, length) => this.fetch(address, length));
  private readonly registerSets = new Map<number, Buffer>();
  private readonly names = new Map<number, string | undefined>();
  private threadsAhead = 1;
  /** While this is false, reading a thread's registers stops that thread, so no other thread's are fetched ahead. */
  areAllStopped = true;
  /** How often the cache has been cleared. */
  generation = 0;

  constructor(
    private readonly connection: Connection,
    private readonly threadIds: ReadonlySet<number>,
    private readonly registers: () => RegisterFile,
  ) {}

  /** Call it whenever memory or registers may have changed. */
  clear(): void {
    this.generation++;
    this.memory.clear();
    this.registerSets.clear();
    this.names.clear();
    this.threadsAhead = 1;
  }

  /** Returns the stop events in a `stopped` message, and caches the registers and pages that came with them. */
  takeStop(message: Cursor): StopEvent[] {
    const events: StopEvent[] = [];
    this.areAllStopped = message.u8() !== 0;
    for (let count = message.u32(); count > 0; count--) {
      const entry = readStopEvent(message);
      this.registerSets.set(this.keyOf(entry.threadId, GENERAL_SET), message.take(this.registers().generalSetSize));
      events.push(entry);
    }
    const onlyName = message.take(message.u8()).toString().trimEnd();
    if (onlyName) this.names.set([...this.threadIds][0], onlyName);
    while (!message.done) this.memory.add(message.big64(), message.take(PAGE_SIZE));
    return events;
  }

  fetch(address: Address, length: number): Buffer {
    return rest(this.connection.request(Request.readMemory, address, length));
  }

  registerSet(threadId: number, set: RegisterSet): Buffer {
    const key = this.keyOf(threadId, set);
    if (!this.registerSets.has(key) && set === GENERAL_SET) this.fetchThreadsFrom(threadId);
    if (!this.registerSets.has(key))
      this.registerSets.set(key, rest(this.connection.request(Request.getRegisters, threadId, set)));
    return this.registerSets.get(key)!;
  }

  /** Fetches all thread names at once, because editors list every thread. */
  threadName(threadId: number): string | undefined {
    if (!this.names.has(threadId)) {
      const ids = [...this.threadIds].filter((id) => !this.names.has(id));
      const replies = attempt(() =>
        this.askAll(
          Request.readProc,
          ids.map((id) => [`task/${id}/comm`]),
        ),
      );
      replies?.forEach((reply, at) => this.names.set(ids[at], reply?.toString().trimEnd()));
    }
    return this.names.get(threadId);
  }

  /**
   * Fetches the registers and the top of the stack of a batch of threads, starting with this one. A caller that has asked
   * about several threads is probably listing every stack, so each batch is four times as large as the last.
   */
  private fetchThreadsFrom(threadId: number): void {
    const all = [...this.threadIds];
    const ids = all.slice(all.indexOf(threadId)).slice(0, this.areAllStopped ? this.threadsAhead : 1);
    this.threadsAhead = Math.min(this.threadsAhead * 4, MOST_THREADS_AHEAD);
    const sets = this.askAll(
      Request.getRegisters,
      ids.map((id) => [id, GENERAL_SET]),
    );
    const registers = this.registers();
    const spOffset = registers.numbered(registers.sp)!.offset;
    const pages = new Set<Address>();
    for (const [at, set] of sets.entries()) {
      if (!set) continue;
      this.registerSets.set(this.keyOf(ids[at], GENERAL_SET), set);
      const sp = set.readBigUInt64LE(spOffset);
      pages.add(sp & PAGE_MASK).add((sp + STACK_AHEAD) & PAGE_MASK);
    }
    const addresses = ids.length > 1 ? [...pages] : [];
    this.askAll(
      Request.readMemory,
      addresses.map((address) => [address, PAGE_SIZE]),
    ).forEach((page, at) => page && this.memory.add(addresses[at], page));
  }

  private askAll(kind: Request, all: Parameters<Connection['requestAll']>[1]): (Buffer | undefined)[] {
    return this.connection
      .requestAll(kind, all)
      .map((reply) => (reply instanceof HelperFailure ? undefined : rest(reply)));
  }

  private keyOf(threadId: number, set: RegisterSet): number {
    const { sets } = this.registers();
    return threadId * sets.length + sets.indexOf(set);
  }
}
