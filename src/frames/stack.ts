// Turning a thread's physical frames into the frames that users see.
import type { Address } from '../support/address';
import { type Block, instancesAround } from '../symtab/block';
import type { SourcePosition } from '../symtab/sal';
import { frameAfter, positionOfCaller } from './coroutines/awaiting-frames';
import { blockAt, type PhysicalFrame } from './physical-frame';

/**
 * How to show a thread that stands where several readings are true. The first instruction of an inlined call is in the
 * callee, and is also the caller's line; and in optimised code one address may start several lines.
 */
export interface Viewpoint {
  readonly pc: Address;
  /** The function or inlined call to show as the newest frame. Those within it have not been entered yet. */
  readonly instance?: Block;
  readonly position?: SourcePosition;
}

/** A frame as it is at one stop. */
export interface FrameState {
  readonly physical: PhysicalFrame;
  readonly level: number;
  /** The innermost block of this frame's own function. */
  readonly block: Block | undefined;
  /** Set where the line table does not give the answer, as for the caller of an inlined function. */
  readonly position?: SourcePosition;
}

/** More than fit in a stack of 128 MB. */
const MOST_FRAMES = 10_000_000;

/** One thread's frames at one stop, unwound only as far as anyone looks. */
export class Stack {
  private readonly frames: FrameState[] = [];
  private last: PhysicalFrame;

  constructor(
    readonly newest: PhysicalFrame,
    viewpoint: Viewpoint | undefined,
  ) {
    this.last = newest;
    this.add(newest, viewpoint?.pc === newest.pc ? viewpoint : undefined);
  }

  at(level: number): FrameState | undefined {
    while (level >= this.frames.length && this.frames.length < MOST_FRAMES && !this.hasReachedMain()) {
      const caller = frameAfter(this.last);
      if (!caller) break;
      this.add(caller, { pc: caller.pc, position: positionOfCaller(caller) });
      this.last = caller;
    }
    return this.frames[level];
  }

  /** What calls `main` is the C library's start-up code, which nobody came to see. */
  private hasReachedMain(): boolean {
    const { physical, block } = this.frames[this.frames.length - 1];
    if (physical.objfile?.module.kind !== 'executable' || nameOf(physical, block) !== 'main') return false;
    // A C program may call `main` itself.
    const { returnAddress, objfile } = physical;
    if (returnAddress === undefined || !objfile.module.contains(returnAddress)) return true;
    const { caller } = physical;
    return caller?.objfile !== physical.objfile || !blockAt(caller);
  }

  private add(physical: PhysicalFrame, viewpoint?: Viewpoint): void {
    const atPc = blockAt(physical);
    // An optimiser may start an inlined call's first statement outside the call's own code.
    const innermost =
      viewpoint?.instance && !instancesAround(atPc).includes(viewpoint.instance) ? viewpoint.instance : atPc;
    const instances = instancesAround(innermost);
    const first = Math.max(0, viewpoint?.instance ? instances.indexOf(viewpoint.instance) : 0);
    // The frames are kept all or none, since reading one may be cut short to wait for the debug information.
    const added: FrameState[] = [];
    for (let depth = first; depth < Math.max(instances.length, 1); depth++) {
      const callee = depth > 0 ? instances[depth - 1] : undefined;
      const position = (depth === first ? viewpoint?.position : undefined) ?? callee?.callSite;
      added.push({
        physical,
        level: this.frames.length + added.length,
        block: callee?.superblock ?? innermost,
        position,
      });
    }
    this.frames.push(...added);
  }
}

function nameOf({ objfile, lookupPc }: PhysicalFrame, block: Block | undefined): string | undefined {
  return block?.outermost.function?.name ?? objfile?.elfSymbolAt(objfile.module.toFileAddress(lookupPc))?.name;
}
