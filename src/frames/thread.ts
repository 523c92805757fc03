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
  private unwound?: { generation: number; stack: Stack };
  private viewpoint?: Viewpoint;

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
    return new Frame(this, this.stack.at(0)!);
  }

  /** From the newest to the oldest. Each is unwound as it is reached. */
  *frames(): Generator<Frame> {
    for (let frame: Frame | undefined = this.newestFrame; frame; frame = frame.older) yield frame;
  }

  frameAt(level: number): Frame | undefined {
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
    const { program } = this.host;
    const { generation } = program.host.target;
    if (this.unwound?.generation !== generation) {
      this.unwound = { generation, stack: new Stack(new PhysicalFrame(program, this.id), this.viewpoint) };
    }
    return this.unwound.stack;
  }

  /** The newest physical frame, with the thread's registers as they are now. @internal */
  get physical(): PhysicalFrame {
    return new PhysicalFrame(this.host.program, this.id);
  }

  /** Chooses how the thread's present pc is shown. @internal */
  view(viewpoint: Viewpoint | undefined): void {
    this.viewpoint = viewpoint;
    this.unwound = undefined;
  }
}
