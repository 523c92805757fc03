// What counts as the user's own: the code that a step may stop in, and the modules whose data is worth listing.
import { existsSync } from 'node:fs';
import type { Frame } from '../../frames/frame';
import { blockAt, type PhysicalFrame } from '../../frames/physical-frame';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { type Block, instancesAround } from '../../symtab/block';
import { inlinedCallsIn } from '../../symtab/block-span';
import { placeOfInstance } from '../../symtab/lines/line-search';
import type { Objfile } from '../../symtab/objfile';
import type { Symtab } from '../../symtab/symtab';
import { threadLocalsOf } from '../../values/variables/thread-locals';
import type { Variable } from '../../values/variables/variable';

/** Whether a function, or an inlined call, is written in the user's project. */
export function isUserCode(instance: Block | undefined): boolean {
  const symtab = instance?.symtab;
  return symtab !== undefined && !symtab.isLibraryCode;
}

/** After a runaway recursion in a library, the stop must not wait for its whole stack to be unwound. */
const DEEPEST_PRESENTED = 2000;

export function firstUserFrame(thread: Thread): Frame | undefined {
  for (const frame of thread.frames()) {
    if (frame.level >= DEEPEST_PRESENTED) break;
    if (frame.objfile?.isAllLibraryCode || !isUserCode(frame.block?.instance)) continue;
    // Clang makes up an inlined call to carry the reason for a trap.
    if (!frame.function?.name.startsWith('__clang_trap_msg$')) return frame;
  }
  return undefined;
}

/** Decides which code a step may stop in. */
export class StepFilter {
  /** Set once an answer has depended on whether a file exists. */
  private needsSource = false;

  constructor(
    private readonly justMyCode: boolean,
    /** The function that the step starts in. Even if it is library code the step may stop in it, given its source. */
    private readonly start: Block | undefined,
  ) {}

  allows(instance: Block): boolean {
    if (!this.justMyCode || isUserCode(instance)) return true;
    if (instance !== this.start) return false;
    this.needsSource = true;
    return existsSync(instance.symtab?.fullname() ?? '');
  }

  /** Whether both are sure to allow the same code. That a library's source exists may change at any time. */
  equals(other: StepFilter): boolean {
    return this.justMyCode === other.justMyCode && this.start === other.start && !this.needsSource;
  }

  /** For code that is in no function. */
  allowsFile(symtab: Symtab): boolean {
    return !this.justMyCode || !symtab.isLibraryCode;
  }

  /** A quick test, which saves opening the debug information of a library in which the step would not stop. */
  mayStopIn(objfile: Objfile): boolean {
    return !this.justMyCode || !objfile.isAllLibraryCode || objfile === this.start?.owner;
  }

  /** The innermost function or inlined call of a physical frame that a step may stop in. */
  instanceIn(frame: PhysicalFrame): Block | undefined {
    if (!frame.objfile || !this.mayStopIn(frame.objfile)) return undefined;
    return instancesAround(blockAt(frame)).find((instance) => this.allows(instance));
  }
}

/** The first address of a function or an inlined call. */
export interface Entrance {
  readonly address: Address;
  readonly instance: Block;
}

/** Where a step enters a function: at its start, or else at each call inlined into it that `allows` accepts. */
export function entrancesIn(instance: Block, allows: (instance: Block) => boolean): Entrance[] {
  if (!allows(instance)) return inlinedCallsIn(instance).flatMap((call) => entrancesIn(call, allows));
  // A function's prologue is looked at only once it is called, since a program may have a million functions.
  const isInlined = instance.kind === 'inlined';
  return [
    { address: isInlined ? placeOfInstance(instance).pc : instance.owner.module.toAddress(instance.entry), instance },
  ];
}

/** Clang describes a thunk as a function of no line. */
export function hasLines(instance: Block): boolean {
  return placeOfInstance(instance).line !== undefined;
}

/** A thread's copies of the thread-local variables of the user's own modules. */
export function threadLocalsOfThread(thread: Thread): Variable[] {
  const origin = { program: thread.host.program, frame: thread.newestFrame };
  return origin.program.ownObjfiles.flatMap((objfile) => threadLocalsOf(origin, objfile));
}
