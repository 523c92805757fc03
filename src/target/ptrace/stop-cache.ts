// What has been read from a stopped process. Each question to the helper is a round trip, so it asks ahead.
import type { Cursor } from '../../elf/cursor';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { type Connection, HelperFailure } from './connection';
import { PAGE_SIZE, PageCache } from '../page-cache';
import { readNews, Request, rest, type ThreadNews } from './protocol';
import { GENERAL_SET_SIZE, Register, registerInfo, RegisterSet } from '../../arch/x86-64/registers';

const SETS = [RegisterSet.general, RegisterSet.floatingPoint, RegisterSet.extended];
const MOST_THREADS_AHEAD = 128;
const PAGE_MASK = ~BigInt(PAGE_SIZE - 1);
/** A few frames' worth. */
const STACK_AHEAD = 1024n;

export class Snapshot {
  readonly memory = new PageCache((address, length) => this.fetch(address, length));
  private readonly registerSets = new Map<number, Buffer>();
  private readonly names = new Map<number, string | undefined>();
  private threadsAhead = 1;
  /** While it is false, asking for a thread's registers stops that thread, so no others are asked for ahead. */
  areAllStopped = true;

  constructor(
    private readonly connection: Connection,
    private readonly threadIds: ReadonlySet<number>,
  ) {}

  clear(): void {
    this.memory.clear();
    this.registerSets.clear();
    this.names.clear();
    this.threadsAhead = 1;
  }

  /** Keeps what came along with a stop, and gives its news. */
  takeStop(message: Cursor): ThreadNews[] {
    const news: ThreadNews[] = [];
    this.areAllStopped = message.u8() !== 0;
    for (let count = message.u32(); count > 0; count--) {
      const entry = readNews(message);
      this.registerSets.set(keyOf(entry.threadId, RegisterSet.general), message.take(GENERAL_SET_SIZE));
      news.push(entry);
    }
    const onlyName = message.take(message.u8()).toString().trimEnd();
    if (onlyName) this.names.set([...this.threadIds][0], onlyName);
    while (!message.done) this.memory.add(message.big64(), message.take(PAGE_SIZE));
    return news;
  }

  fetch(address: Address, length: number): Buffer {
    return rest(this.connection.request(Request.readMemory, address, length));
  }

  registerSet(threadId: number, set: RegisterSet): Buffer {
    const key = keyOf(threadId, set);
    if (!this.registerSets.has(key) && set === RegisterSet.general) this.fetchThreadsFrom(threadId);
    if (!this.registerSets.has(key))
      this.registerSets.set(key, rest(this.connection.request(Request.getRegisters, threadId, set)));
    return this.registerSets.get(key)!;
  }

  /** Whoever asks for one name asks for all. */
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

  /** Whoever walks through the threads goes on doing so, and wants each one's stack. So each batch is larger. */
  private fetchThreadsFrom(threadId: number): void {
    const all = [...this.threadIds];
    const ids = all.slice(all.indexOf(threadId)).slice(0, this.areAllStopped ? this.threadsAhead : 1);
    this.threadsAhead = Math.min(this.threadsAhead * 4, MOST_THREADS_AHEAD);
    const sets = this.askAll(
      Request.getRegisters,
      ids.map((id) => [id, RegisterSet.general]),
    );
    const pages = new Set<Address>();
    for (const [at, set] of sets.entries()) {
      if (!set) continue;
      this.registerSets.set(keyOf(ids[at], RegisterSet.general), set);
      const sp = set.readBigUInt64LE(registerInfo(Register.rsp)!.offset);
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
}

function keyOf(threadId: number, set: RegisterSet): number {
  return threadId * SETS.length + SETS.indexOf(set);
}
