// The frames that users see, in which an inlined call is a frame of its own.
import { inspect } from 'node:util';
import { type Address, hex } from '../support/address';
import { attempt, InvalidObjectError } from '../support/errors';
import type { Block } from '../symtab/block';
import { coroutineOf, runsStatements } from '../symtab/coroutines/coroutine';
import { frameNameOf, frameNameOfLinked } from '../symtab/names/frame-name';
import { functionWrapping } from '../symtab/coroutines/future-parts';
import type { Objfile } from '../symtab/objfile';
import { Sal, salAt } from '../symtab/sal';
import type { DebugSymbol } from '../symtab/symbol';
import type { Value } from '../symtab/value-access';
import { SuspendedFrame } from './coroutines/awaiting-frames';
import { type Site, siteOf } from './site';
import type { FrameState, Stack } from './stack';
import type { Thread } from './thread';

/** A call in progress, inlined or not. It stays valid as the program runs, until the call has returned. */
export class Frame {
  private stack: Stack;
  private knownSite?: Site;
  /** These are read at once, because a physical frame cannot be unwound after the program has moved on. */
  private readonly cfa: Address | undefined;
  private readonly returnAddress: Address | undefined;

  /** @internal */
  constructor(
    private readonly owner: Thread,
    private current: FrameState,
  ) {
    this.stack = owner.stack;
    this.cfa = current.physical.cfa;
    this.returnAddress = current.physical.returnAddress;
  }

  get thread(): Thread {
    void this.state;
    return this.owner;
  }

  /** 0 for the newest frame. */
  get level(): number {
    return this.state.level;
  }

  /** In an older frame, the address that the call returns to. */
  get pc(): Address {
    return this.state.physical.pc;
  }

  /** The innermost block. Undefined for code without debug information. */
  get block(): Block | undefined {
    return this.state.block;
  }

  get function(): DebugSymbol | undefined {
    return this.block?.instance?.function;
  }

  get objfile(): Objfile | undefined {
    return this.state.physical.objfile;
  }

  get isInlined(): boolean {
    return this.block?.instance?.kind === 'inlined';
  }

  /** Whether its function is a C++ coroutine, or the body of an async function, block or closure. */
  get isCoroutine(): boolean {
    const coroutine = coroutineOf(this.block?.instance);
    return coroutine !== undefined && runsStatements(coroutine);
  }

  /** Whether it is a C++ coroutine that awaits the newer frame. It is on no thread's stack, and so has no registers. */
  get isSuspended(): boolean {
    return this.state.physical instanceof SuspendedFrame;
  }

  /** The function's name as people write it, shortened if it is long, or else the address. */
  get name(): string {
    const { physical } = this.state;
    if (physical.isSignalTrampoline) return '<signal handler called>';
    const instance = this.block?.instance;
    const symbol = instance && (functionWrapping(instance) ?? instance).function;
    if (symbol) return frameNameOf(symbol);
    const linked = physical.objfile?.elfSymbolAt(physical.objfile.module.toFileAddress(physical.lookupPc))?.name;
    if (linked === undefined) return hex(physical.pc);
    return physical.program.demangle ? frameNameOfLinked(linked) : linked;
  }

  get older(): Frame | undefined {
    return this.owner.frameAt(this.level + 1);
  }

  get newer(): Frame | undefined {
    return this.level > 0 ? this.owner.frameAt(this.level - 1) : undefined;
  }

  /** Makes it the session's selected frame, and its thread the selected thread. */
  select(): void {
    this.thread.host.select(this);
  }

  /** The line that it is at: for an older frame, the line of the call. */
  findSal(): Sal {
    const { physical, position } = this.state;
    const { objfile } = physical;
    if (!objfile) return new Sal(physical.program.objfiles[0], physical.pc);
    return position ? (this.site.sal ??= new Sal(objfile, physical.pc, position)) : salAt(objfile, physical.lookupPc);
  }

  /** Reads a variable. A name is looked up from `block` outward, by default the frame's own. It throws if there is none. */
  readVar(variable: string | DebugSymbol, block?: Block): Value {
    const { values } = this.thread.host.program.host;
    return typeof variable === 'string' ? values.readVariable(this, variable, block) : variable.value(this);
  }

  /** Whether both stand for the same call. */
  equals(other: Frame): boolean {
    return this.state === other.state;
  }

  isValid(): boolean {
    return attempt(() => this.state) !== undefined;
  }

  toString(): string {
    if (!this.isValid()) return '<invalid frame>';
    const { symtab, line } = this.findSal();
    return `#${this.level} ${this.name}${symtab ? ` at ${symtab.filename}:${line}` : ''}`;
  }

  [inspect.custom](): string {
    return `[Frame: ${this.toString()}]`;
  }

  /** @internal */
  get site(): Site {
    const { state } = this;
    return (this.knownSite ??= siteOf(state));
  }

  /** @internal */
  get state(): FrameState {
    if (this.current.physical.objfile?.isLoaded && this.owner.hasStack(this.stack)) return this.current;
    const isLoaded = this.current.physical.objfile?.isLoaded ?? true;
    const stack = isLoaded && this.owner.isValid() ? this.owner.stack : undefined;
    const state = stack === this.stack ? this.current : stack && this.findIn(stack);
    if (!stack || !state) throw new InvalidObjectError('frame', 'its call is no longer on the stack');
    this.stack = stack;
    this.knownSite = undefined;
    return (this.current = state);
  }

  /** A call is known by its frame address, its function and where it returns to. */
  private findIn(stack: Stack): FrameState | undefined {
    const isSame = ({ physical, block }: FrameState): boolean =>
      physical.cfa === this.cfa &&
      physical.returnAddress === this.returnAddress &&
      block?.instance === this.current.block?.instance &&
      physical.objfile === this.current.physical.objfile;
    for (let level = 0, state; (state = stack.at(level)); level++) if (isSame(state)) return state;
    return undefined;
  }
}
