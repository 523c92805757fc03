// Turns the user's data breakpoints into watchpoints, and decides what each watch event means.
import type { Frame } from '../../frames/frame';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { attempt, fail } from '../../support/errors';
import type { Block } from '../../symtab/block';
import { isOptimized } from '../../symtab/lines/prologue';
import type { RunnableProcess, Watchpoints } from '../../target/runnable-process';
import type { WatchEvent } from '../../target/stop-event';
import { log, type TriggerListener } from './breakpoint-table';
import { DataBreakpoint, type DataBreakpointOptions } from './data-breakpoint';
import type { DataTarget, Lifetime } from './data-target';
import type { ThreadStop } from '../stop';
import type { TrapSites } from './trap-sites';

const CAUSES: Record<WatchEvent['cause'], string> = {
  register: '',
  fault: '',
  'system-call': ' in a system call',
  unseen: ', at or before this point and perhaps in another thread or process',
};

/** The user's data breakpoints. */
export class DataBreakpointTable {
  /** Each data breakpoint, with the traps at which the program may leave its variable's block. */
  readonly all = new Map<DataBreakpoint, readonly Address[]>();

  constructor(
    private readonly process: RunnableProcess,
    private readonly sites: TrapSites,
    private readonly listener: TriggerListener,
  ) {}

  /** Throws if the back end has none. */
  watchpoints(): Watchpoints {
    return (
      this.process.watchpoints ?? fail('This target cannot watch memory; use a breakpoint with a condition instead.')
    );
  }

  add(target: DataTarget, options: DataBreakpointOptions): DataBreakpoint {
    const watchpoints = this.watchpoints();
    const breakpoint = new DataBreakpoint((own) => this.end(own, 'it was deleted'), target, options);
    const { lifetime } = target;
    if (lifetime.kind === 'local' && !this.process.areAllStopped)
      fail(`${target.name} is a local; pause the program to watch it.`);
    const ending = whyGone(lifetime);
    if (ending) fail(`${target.name} cannot be watched, because ${ending}.`);
    const exits = lifetime.kind === 'local' ? exitsOf(lifetime.frame, lifetime.block) : [];
    breakpoint.method = watchpoints.add({
      id: breakpoint.id,
      address: target.address,
      length: target.length,
      countsReads: breakpoint.access === 'readWrite',
      halts: breakpoint.haltsAll && !target.isPartial,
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
  reached(thread: Thread, event: WatchEvent): ThreadStop | undefined {
    const breakpoint = [...this.all.keys()].find(({ id }) => id === event.id);
    if (!breakpoint || this.endIfGone(breakpoint)) return undefined;
    const { target, access } = breakpoint;
    const [oldValue, newValue] = [target.valueOf(event.before), target.valueOf(event.after)];
    const hasChanged = !oldValue.bytes().equals(newValue.bytes());
    const verb = hasChanged ? 'changed' : this.describeAccess(breakpoint, event);
    // A store to a neighbouring bit field rewrites these bytes too, so for a bit field only a change counts.
    if (!verb || (!hasChanged && access === 'write' && (verb === 'read' || target.isPartial))) return undefined;

    const { lifetime } = target;
    const verdict = breakpoint.reached(() => (lifetime.kind === 'local' ? lifetime.frame : thread.newestFrame));
    if (verdict.action === 'pass') return undefined;
    const description = hasChanged
      ? `${target.name} changed from ${oldValue.toString()} to ${newValue.toString()}${CAUSES[event.cause]}`
      : `${target.name} was ${verb}, and is still ${newValue.toString()}`;
    const stop = { reason: 'data', thread, breakpoints: [breakpoint], oldValue, newValue, description } as const;
    if (verdict.action === 'stop') return { ...stop, problem: verdict.problem };
    log(this.listener, verdict, stop);
    return undefined;
  }

  /** What an access that changed nothing did to the watched bytes. Undefined if it only came near them. */
  private describeAccess(
    { target, access: wanted }: DataBreakpoint,
    { cause, access }: WatchEvent,
  ): string | undefined {
    if (cause === 'register') return wanted === 'write' ? 'written' : 'accessed';
    const { instructions } = this.process.architecture;
    const instruction = cause === 'fault' ? instructions.decode(this.process, access.pc) : undefined;
    if (!instruction) return undefined;
    // A push, a call and their like have no memory operand, and move eight bytes.
    const end = access.address + (access.extent || BigInt(instruction.accessSize || 8));
    if (end <= target.address || access.address >= target.address + BigInt(target.length)) return undefined;
    return instructions.writesMemory(instruction) ? 'written' : 'read';
  }

  private endIfGone(breakpoint: DataBreakpoint): boolean {
    const ending = whyGone(breakpoint.target.lifetime);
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
    this.watchpoints().remove(breakpoint.id);
    for (const address of exits) this.sites.remove(address, breakpoint);
  }
}

function whyGone(lifetime: Lifetime): string | undefined {
  if (lifetime.kind === 'unknown') return undefined;
  if (lifetime.kind === 'thread-local' && !lifetime.thread.isValid()) return 'its thread has exited';
  if (lifetime.kind !== 'local') return lifetime.objfile.isValid() ? undefined : 'its library was unloaded';
  const { frame, block } = lifetime;
  const isInside = attempt(
    () => frame.isValid() && (isOptimized(block) || block.contains(frame.state.physical.lookupPc)),
  );
  return isInside ? undefined : 'the program has left its block';
}

/**
 * Where the program may leave a block: at the function's return address, and at its lines outside the block. An
 * exception or a `longjmp` passes none of these, so the next access finds that the frame is gone. Optimised code leaves
 * a block and comes back while the variable lives, so there only the return address counts.
 */
function exitsOf(frame: Frame, block: Block): Address[] {
  const { compunit, outermost, owner } = block;
  const rows = isOptimized(block)
    ? []
    : outermost.fileRanges.flatMap(({ start, end }) => compunit.lines().between(start, end));
  const outside = rows
    .map(({ address }) => owner.module.toAddress(address))
    .filter((address) => !block.contains(address));
  const back = frame.state.physical.caller?.pc;
  return [...new Set([...outside, ...(back === undefined ? [] : [back])])];
}
