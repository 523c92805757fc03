// What can happen to a coroutine that a step is following, each as a goal that any thread may reach.
import { awaiterOf, coroutinesHeldBy } from '../../../frames/coroutines/awaiter';
import { CoroutineState } from '../../../frames/coroutines/coroutine-state';
import type { Thread } from '../../../frames/thread';
import type { Address, FileAddress } from '../../../support/address';
import type { Block } from '../../../symtab/block';
import { finalSuspendsOf } from '../../../symtab/coroutines/coroutine-places';
import { bodiesOfFuture, dropGlueOfFuture, exitsOfAwait, FutureIndex } from '../../../symtab/coroutines/future-parts';
import type { Goal } from '../plan';

export type CoroutineEvent = { readonly thread: Thread } & (
  | { readonly kind: 'resumed' | 'destroyed' | 'finishing' }
  /** Its physical frame has become that of another call of the same function, by a symmetric transfer. */
  | { readonly kind: 'replaced' }
  /** Another future has begun at its address, so it must have been dropped by code that could not be watched. */
  | { readonly kind: 'superseded' }
  /** The step goes on in another coroutine: one that it awaits, or its awaiter. */
  | { readonly kind: 'awaited' | 'awaiter'; readonly other: CoroutineState }
);

/** A goal that remembers what its last visit meant. */
export class EventGoal implements Goal {
  readonly anyThread = true;
  event?: CoroutineEvent;

  constructor(
    readonly address: Address,
    private readonly eventIn: (thread: Thread) => CoroutineEvent | undefined,
  ) {}

  isReached(thread: Thread): boolean {
    this.event = this.eventIn(thread);
    return this.event !== undefined;
  }
}

/** The coroutine that a step is in. */
export interface Followed {
  readonly state: CoroutineState;
  /** Undefined while it is suspended. */
  readonly activation?: Activation;
  /** It is past its last statement. */
  readonly isFinishing?: boolean;
}

/** The thread that is running a coroutine, and its physical frame there. */
interface Activation {
  readonly thread: Thread;
  readonly cfa: Address;
  readonly returnAddress?: Address;
}

/**
 * `events` are what can happen to the coroutine, and `exits` is the return from its frame. Without a goal there, an
 * ordinary step would run on through a library, which may free the state.
 */
export function goalsFor(
  { state, activation, isFinishing }: Followed,
  entersCalls: boolean,
): { events?: EventGoal[]; exits: Goal[] } {
  const { returnAddress, cfa = 0n } = activation ?? {};
  const exits: Goal[] = returnAddress
    ? [{ address: returnAddress, isReached: ({ physical }) => physical.sp >= cfa }]
    : [];
  if (isFinishing) return { exits };
  if (state.isRust) return { events: goalsOfFuture(state, activation, entersCalls), exits };
  return { events: [...goalsOfCoroutine(state, activation), ...(entersCalls ? goalsOfAwaited(state) : [])], exits };
}

/** A future that is being polled is polled nowhere else, and is dropped only if it panics. */
function goalsOfFuture(state: CoroutineState, activation: Activation | undefined, entersCalls: boolean): EventGoal[] {
  const drops = dropGlueOfFuture(state.type).map((glue) => new EventGoal(entryOf(glue), whenGiven(state, 'destroyed')));
  if (activation) return drops;
  const bodies = new Set([state.coroutine.instance, ...bodiesOfFuture(state.type)]);
  return [
    ...drops,
    ...[...bodies].flatMap(
      (body) => (drops.length && goalsAfterAwait(state, body, entersCalls)) || goalOfPoll(state, body),
    ),
  ];
}

/**
 * Goals at the exits of the current await, so that polls which leave the future pending run at full speed. They would
 * not notice another future at the same address, so they are used only where its drop can be watched.
 */
function goalsAfterAwait(state: CoroutineState, body: Block, entersCalls: boolean): EventGoal[] | undefined {
  const whenOver = (thread: Thread): CoroutineEvent | undefined =>
    CoroutineState.in(thread.physical, body)?.address === state.address ? { kind: 'resumed', thread } : undefined;
  const exitsOf = (extent: 'await' | 'line'): FileAddress[] =>
    exitsOfAwait(state.type, state.index ?? FutureIndex.unresumed, body, extent);
  const exits = [entersCalls ? [] : exitsOf('line'), exitsOf('await')].find(({ length }) => length > 0);
  return exits?.map((exit) => new EventGoal(body.owner.module.toAddress(exit), whenOver));
}

function goalOfPoll(state: CoroutineState, body: Block): EventGoal {
  return new EventGoal(entryOf(body), (thread) => {
    // A large result is returned through a pointer, which then is the first argument.
    const isOwn = isGiven(thread, state) || (hasLargeResult(state) && isGiven(thread, state, 1));
    return isOwn ? { kind: state.index === FutureIndex.unresumed ? 'superseded' : 'resumed', thread } : undefined;
  });
}

/** Once `await_suspend` is called, another thread may resume or destroy it while the first is still in its frame. */
function goalsOfCoroutine(state: CoroutineState, activation: Activation | undefined): EventGoal[] {
  const isInFrame = (thread: Thread): boolean =>
    thread === activation?.thread && thread.physical.cfa === activation.cfa;
  const whenResumed = (thread: Thread): CoroutineEvent | undefined => {
    if (isGiven(thread, state)) return { kind: 'resumed', thread };
    return isInFrame(thread) ? { kind: 'replaced', thread } : undefined;
  };
  const whenFinishing = (thread: Thread): CoroutineEvent | undefined =>
    isInFrame(thread) ? { kind: 'finishing', thread } : undefined;
  const goals = [
    new EventGoal(state.resumeFunction, whenResumed),
    new EventGoal(state.destroyFunction, whenGiven(state, 'destroyed')),
    ...(activation ? finalSuspendsOf(state.coroutine).map((address) => new EventGoal(address, whenFinishing)) : []),
  ];
  // Optimised code may have no call of `final_suspend`, and then the awaiter's resumption is the first sign of the end.
  const awaiter = awaiterOf(state);
  return awaiter ? [...goals, handOver('awaiter', awaiter, () => !state.canResume)] : goals;
}

/** The start of each task that a C++ coroutine may be about to await. An executor may run it later, and anywhere. */
function goalsOfAwaited(state: CoroutineState): EventGoal[] {
  return coroutinesHeldBy(state).map((held) =>
    handOver('awaited', held, () => awaiterOf(held)?.address === state.address),
  );
}

function handOver(kind: 'awaited' | 'awaiter', other: CoroutineState, isMeant: () => boolean): EventGoal {
  return new EventGoal(other.resumeFunction, (thread) =>
    isGiven(thread, other) && isMeant() ? { kind, thread, other } : undefined,
  );
}

function whenGiven(state: CoroutineState, kind: 'destroyed'): (thread: Thread) => CoroutineEvent | undefined {
  return (thread) => (isGiven(thread, state) ? { kind, thread } : undefined);
}

/** Whether a thread that is entering a function passes it this state. */
function isGiven(thread: Thread, { address }: CoroutineState, argument = 0): boolean {
  return thread.physical.argument(argument) === address;
}

function hasLargeResult({ coroutine }: CoroutineState): boolean {
  const type = coroutine.instance.function?.type;
  return type?.kind === 'function' && (type.target.size ?? 0) > 8;
}

function entryOf({ owner, entry }: Block): Address {
  return owner.module.toAddress(entry);
}
