// The stack around a C++ coroutine, as the source would have it. The coroutines that await it are suspended, and so are
// not on the thread's stack, but are shown; and some calls that are there are only the compiler's way of getting to it.
// Rust needs none of this, because a future is polled by the one that awaits it.
import type { RegisterHome } from '../../arch/unwinding';
import type { Address } from '../../support/address';
import { attempt } from '../../support/errors';
import { type Block, instancesAround } from '../../symtab/block';
import { coroutineOf, runsStatements } from '../../symtab/coroutines/coroutine';
import { isBookkeepingAt, statementAt } from '../../symtab/coroutines/coroutine-lines';
import type { SourcePosition } from '../../symtab/sal';
import { awaiterOf } from './awaiter';
import { CoroutineState } from './coroutine-state';
import { blockAt, PhysicalFrame } from '../physical-frame';
import { type Suspension, suspensionOf } from './suspension';

/** An awaiter that resumes a task itself, from `await_suspend`, is within this many calls of it. */
const NEAREST_CALLS = 8;

/** Stands in for the physical frame that a suspended coroutine does not have. It has no registers. */
export class SuspendedFrame extends PhysicalFrame {
  readonly suspension: Suspension | undefined;

  constructor(
    readonly state: CoroutineState,
    /** The frame of the coroutine at the end of the chain. */
    readonly running: PhysicalFrame,
    /** The states of the chain so far. Freed memory can make it a cycle. */
    readonly chain: Set<Address>,
  ) {
    const { instance } = state.coroutine;
    const suspension = suspensionOf(state);
    const homes: RegisterHome[] = [];
    homes[running.architecture.registers.pc] = {
      kind: 'value',
      value: instance.owner.module.toAddress(suspension?.address ?? instance.entry),
    };
    super(running.program, running.threadId, homes);
    this.suspension = suspension;
  }

  override get cfa(): Address {
    return this.state.address;
  }

  override get returnAddress(): undefined {
    return undefined;
  }

  override get isSignalTrampoline(): boolean {
    return false;
  }

  override get caller(): undefined {
    return undefined;
  }
}

/** The frame to show after `physical`. */
export function frameAfter(physical: PhysicalFrame): PhysicalFrame | undefined {
  const running = physical instanceof SuspendedFrame ? physical.running : physical;
  // Damaged debug information must not cut the stack short.
  return attempt(
    () => awaiterOrCaller(physical, running),
    () => running.caller,
  );
}

function awaiterOrCaller(physical: PhysicalFrame, running: PhysicalFrame): PhysicalFrame | undefined {
  const isSuspended = physical instanceof SuspendedFrame;
  const state = isSuspended ? physical.state : stateRunningIn(physical);
  const awaiter = state && awaiterOf(state);
  if (!awaiter) return shownCallerOf(running);
  const chain = (isSuspended ? physical.chain : new Set<Address>()).add(state.address);
  const isShown = chain.has(awaiter.address) || frameOfAwaiter(running, awaiter) !== undefined;
  return isShown ? shownCallerOf(running) : new SuspendedFrame(awaiter, running, chain);
}

/** The place to show a caller at, where that is not what the line table has. */
export function positionOfCaller(physical: PhysicalFrame): SourcePosition | undefined {
  // Where it is not known which await a coroutine is at, it gets its file but no line.
  if (physical instanceof SuspendedFrame)
    return physical.suspension?.position ?? { symtab: physical.state.coroutine.instance.symtab };
  const coroutine = coroutineOf(blockAt(physical)?.instance);
  if (!coroutine) return undefined;
  const { instance, part } = coroutine;
  // `#[tokio::main]` starts the runtime on the line of the function's last statement.
  if (part === 'ramp' && !runsStatements(coroutine)) return instance.function;
  return statementAt(instance, instance.owner.module.toFileAddress(physical.lookupPc));
}

/** The coroutine whose statements a physical frame is running. */
export function stateRunningIn(physical: PhysicalFrame): CoroutineState | undefined {
  const instances = instancesIn(physical);
  // An inlined future is polled by the function around it, which alone is entered again after a suspension.
  const candidates = instances[0]?.compunit.language === 'rust' ? instances.slice(-1) : instances;
  const instance = candidates.find((candidate) => {
    const coroutine = coroutineOf(candidate);
    return coroutine && runsStatements(coroutine);
  });
  const state = CoroutineState.in(physical, instance);
  // GCC's destroy function makes the index odd, and then calls the actor.
  return state?.coroutine.compiler === 'gcc' && state.index! % 2 === 1 ? undefined : state;
}

/** The physical frame of an awaiter that is waiting for a call which has led to `callee`. */
export function frameOfAwaiter(callee: PhysicalFrame, awaiter: CoroutineState): PhysicalFrame | undefined {
  let frame = shownCallerOf(callee);
  for (let count = 0; frame && count < NEAREST_CALLS; count++, frame = shownCallerOf(frame)) {
    if (stateRunningIn(frame)?.address === awaiter.address) return frame;
  }
  return undefined;
}

/** The oldest physical frame that is shown as part of `physical`, which is usually `physical` itself. */
export function lastPartOf(physical: PhysicalFrame): PhysicalFrame {
  let last = physical;
  while (last.caller && isPlumbing(last.caller, last)) last = last.caller;
  return last;
}

function shownCallerOf(physical: PhysicalFrame): PhysicalFrame | undefined {
  return lastPartOf(physical).caller;
}

function isPlumbing(caller: PhysicalFrame, callee: PhysicalFrame): boolean {
  const called = instancesIn(callee).at(-1);
  if (called?.compunit.language !== 'c++') return false;
  if (called.function?.identifier === 'await_suspend')
    return coroutineOf(instancesIn(caller).at(-1))?.part === 'wrapper';
  if (coroutineOf(called)?.part !== 'resume') return false;
  // GCC's ramp and destroy function call the actor. Unless GCC optimises, so does a symmetric transfer, and by now the
  // coroutine that made it may have been freed.
  const [calling, ...around] = instancesIn(caller) as [Block | undefined, ...Block[]];
  const address = calling?.owner.module.toFileAddress(caller.lookupPc) ?? 0;
  return around.length === 0 && coroutineOf(calling)?.compiler === 'gcc' && isBookkeepingAt(calling, address);
}

function instancesIn(physical: PhysicalFrame): Block[] {
  return instancesAround(blockAt(physical));
}
