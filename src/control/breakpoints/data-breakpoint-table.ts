import type { Frame } from '../../frames/frame';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { isOptimized } from '../../symtab/lines/prologue';
import { decodeAt, writesMemory } from '../../arch/x86-64/instructions';
import type { LiveProcess } from '../../target/ptrace/ptrace-process';
import type { WatchNews } from '../../target/ptrace/protocol';
import type { TriggerListener } from './breakpoint-table';
import { DataBreakpoint, type DataBreakpointOptions } from './data-breakpoint';
import type { DataTarget, Lifetime } from './data-target';
import type { ThreadStop } from '../stop';
import type { TrapSites } from './trap-sites';

const CAUSES: Record<WatchNews['cause'], string> = {
  register: '',
  fault: '',
  'system-call': ' in a system call',
  unseen: ', at or before this point and perhaps in another thread or process',
};

/** The user's data breakpoints. */
export class WatchTable {
  /** Each with the traps that tell when its block may have been left. */
  readonly all = new Map<DataBreakpoint, readonly Address[]>();

  constructor(
    private readonly process: LiveProcess,
    private readonly sites: TrapSites,
    private readonly listener: TriggerListener,
  ) {}

  add(target: DataTarget, options: DataBreakpointOptions): DataBreakpoint {
    const breakpoint = new DataBreakpoint((own) => this.end(own, 'it was deleted'), target, options);
    const { lifetime } = target;
    if (lifetime.kind === 'local' && !this.process.areAllStopped)
      fail(`${target.name} is a local; pause the program to watch it.`);
    const ending = endingOf(lifetime);
    if (ending) fail(`${target.name} cannot be watched, because ${ending}.`);
    const exits = lifetime.kind === 'local' ? exitsOf(lifetime.frame, lifetime.block) : [];
    breakpoint.method = this.process.probes.addWatch({
      id: breakpoint.id,
      address: target.address,
      length: target.length,
      countsReads: breakpoint.access === 'readWrite',
      halts: breakpoint.stopsAlways && !target.isPartial,
    });
    for (const address of exits) this.sites.offer(address, breakpoint);
    this.all.set(breakpoint, exits);
    return breakpoint;
  }

  /**
   * Ends each data breakpoint whose variable no longer exists. A local's frame can be looked at only while its thread
   * stands still: if all do, or if it is among `stopped`.
   */
  prune(stopped: readonly number[] = []): void {
    for (const breakpoint of this.all.keys()) {
      const { lifetime } = breakpoint.target;
      const mayLook =
        lifetime.kind !== 'local' || this.process.areAllStopped || stopped.includes(lifetime.frame.thread.id);
      if (mayLook) this.endIfGone(breakpoint);
    }
  }

  endAll(because: string): void {
    for (const breakpoint of this.all.keys()) this.expire(breakpoint, because);
  }

  /** Returns the stop that an access calls for, if any. */
  reached(thread: Thread, news: WatchNews): ThreadStop | undefined {
    const breakpoint = [...this.all.keys()].find(({ id }) => id === news.id);
    if (!breakpoint || this.endIfGone(breakpoint)) return undefined;
    const { target, access } = breakpoint;
    const [oldValue, newValue] = [target.valueOf(news.before), target.valueOf(news.after)];
    const hasChanged = !oldValue.bytes().equals(newValue.bytes());
    const deed = hasChanged ? 'changed' : this.deedOf(breakpoint, news);
    // To store a bit field is to store its neighbours again.
    if (!deed || (!hasChanged && access === 'write' && (deed === 'read' || target.isPartial))) return undefined;

    const { lifetime } = target;
    const verdict = breakpoint.reached(() => (lifetime.kind === 'local' ? lifetime.frame : thread.newestFrame));
    if (verdict.action === 'log') this.listener.logged(verdict.text);
    if (verdict.action !== 'stop') return undefined;
    const description = hasChanged
      ? `${target.name} changed from ${oldValue.toString()} to ${newValue.toString()}${CAUSES[news.cause]}`
      : `${target.name} was ${deed}, and is still ${newValue.toString()}`;
    return {
      reason: 'data',
      thread,
      breakpoints: [breakpoint],
      oldValue,
      newValue,
      description,
      problem: verdict.problem,
    };
  }

  /** What an access that changed nothing did to the watched bytes. Undefined if it only came near them. */
  private deedOf({ target, access: wanted }: DataBreakpoint, { cause, access }: WatchNews): string | undefined {
    if (cause === 'register') return wanted === 'write' ? 'written' : 'accessed';
    const instruction = cause === 'fault' ? decodeAt(this.process, access.pc) : undefined;
    if (!instruction) return undefined;
    // A push, a call and their like name no memory, and move eight bytes.
    const end = access.address + (access.extent || BigInt(instruction.accessSize || 8));
    if (end <= target.address || access.address >= target.address + BigInt(target.length)) return undefined;
    return writesMemory(instruction) ? 'written' : 'read';
  }

  private endIfGone(breakpoint: DataBreakpoint): boolean {
    const ending = endingOf(breakpoint.target.lifetime);
    if (ending) this.expire(breakpoint, ending);
    return ending !== undefined;
  }

  private expire(breakpoint: DataBreakpoint, because: string): void {
    this.end(breakpoint, because);
    this.listener.logged(breakpoint.message!);
    this.listener.changed(breakpoint);
  }

  private end(breakpoint: DataBreakpoint, because: string): void {
    const exits = this.all.get(breakpoint);
    if (!exits) return;
    this.all.delete(breakpoint);
    breakpoint.endedBecause = because;
    this.process.probes.removeWatch(breakpoint.id);
    for (const address of exits) this.sites.remove(address, breakpoint);
  }
}

function endingOf(lifetime: Lifetime): string | undefined {
  if (lifetime.kind === 'unknown') return undefined;
  if (lifetime.kind === 'thread-local' && !lifetime.thread.isValid()) return 'its thread has exited';
  if (lifetime.kind !== 'local') return lifetime.objfile.isValid() ? undefined : 'its library was unloaded';
  const { frame, block } = lifetime;
  const isInside = attempt(
    () => frame.isValid() && (isOptimized(block) || block.contains(frame.state.machine.lookupPc)),
  );
  return isInside ? undefined : 'the program has left its block';
}

/**
 * The return, and the lines outside the block. After an exception or a `longjmp`, the next access finds the frame gone.
 * Optimised code leaves a block and comes back within one lifetime, so there the function's end has to do.
 */
function exitsOf(frame: Frame, block: Block): Address[] {
  const { compunit, outermost, owner } = block;
  const rows = isOptimized(block)
    ? []
    : outermost.fileRanges.flatMap(({ start, end }) => compunit.lines().between(start, end));
  const outside = rows
    .map(({ address }) => owner.module.toAddress(address))
    .filter((address) => !block.contains(address));
  const back = frame.state.machine.caller?.pc;
  return [...new Set([...outside, ...(back === undefined ? [] : [back])])];
}
