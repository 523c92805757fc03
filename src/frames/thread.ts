// A thread and its stack, which is unwound afresh after each change to the program.
import { attempt, fail } from '../support/errors';
import type { Program } from '../symtab/program';
import { Frame } from './frame';
import { PhysicalFrame } from './physical-frame';
import { Stack, type Viewpoint } from './stack';

/** What a Thread needs from its session. @internal */
export interface ThreadHost {
  readonly program: Program;
  hasThread(id: number): boolean;
  threadName(id: number): string | undefined;
  select(frame: Frame): void;
}

/** A thread of the program. Its frames can be read while the program is stopped. */
export class Thread {
  private unwound?: { readonly generation: number; readonly stack: Stack; newest?: Frame };
  private top?: { readonly generation: number; readonly objfiles: unknown; readonly frame: PhysicalFrame };
  /** Only `view` changes it. @internal */
  viewpoint?: Viewpoint;

  /** @internal */
  constructor(
    /** @internal */ readonly host: ThreadHost,
    /** The kernel's id for it. */
    readonly id: number,
  ) {}

  /** As set by `pthread_setname_np`, or else the program's. */
  get name(): string | undefined {
    return this.isValid() ? this.host.threadName(this.id) : undefined;
  }

  get newestFrame(): Frame {
    const { stack } = this;
    return (this.unwound!.newest ??= new Frame(this, stack.at(0)!));
  }

  /** From the newest to the oldest. Each is unwound as it is reached. */
  *frames(): Generator<Frame> {
    for (let frame: Frame | undefined = this.newestFrame; frame; frame = frame.older) yield frame;
  }

  frameAt(level: number): Frame | undefined {
    if (level === 0) return this.newestFrame;
    const state = this.stack.at(level);
    return state && new Frame(this, state);
  }

  /** Makes its newest frame the session's selected one. */
  select(): void {
    this.newestFrame.select();
  }

  /** False once it has exited. */
  isValid(): boolean {
    return this.host.hasThread(this.id);
  }

  toString(): string {
    const name = attempt(() => this.name);
    return name === undefined ? `thread ${this.id}` : `thread ${this.id} (${name})`;
  }

  /** @internal */
  get stack(): Stack {
    if (!this.isValid()) fail(`Thread ${this.id} has exited.`);
    const { generation } = this.host.program.host.target;
    if (this.unwound?.generation !== generation)
      this.unwound = { generation, stack: new Stack(this.physical, this.viewpoint) };
    return this.unwound.stack;
  }

  /** Whether `stack` is still the thread's. @internal */
  hasStack(stack: Stack): boolean {
    return this.unwound?.stack === stack && this.unwound.generation === this.host.program.host.target.generation;
  }

  /** The newest physical frame, with the thread's registers as they are now. @internal */
  get physical(): PhysicalFrame {
    const { program } = this.host;
    const { objfiles } = program;
    const { generation } = program.host.target;
    if (this.top?.generation !== generation || this.top.objfiles !== objfiles)
      this.top = { generation, objfiles, frame: new PhysicalFrame(program, this.id) };
    return this.top.frame;
  }

  /** Whether a step or a breakpoint may have chosen how its newest frame is shown. @internal */
  get hasViewpoint(): boolean {
    return this.viewpoint !== undefined;
  }

  /** Chooses how the thread's present pc is shown. @internal */
  view(viewpoint: Viewpoint | undefined): void {
    this.viewpoint = viewpoint;
    this.unwound = undefined;
    if (!viewpoint) this.top = undefined;
  }
}
