// The code around an await that a step passes through, because the programmer wrote no call of it on that line.
import { CoroutineState } from '../../../frames/coroutines/coroutine-state';
import type { Frame } from '../../../frames/frame';
import { blockAt } from '../../../frames/physical-frame';
import type { Thread } from '../../../frames/thread';
import type { Block } from '../../../symtab/block';
import { coroutineOf, headLineOf, runsStatements } from '../../../symtab/coroutines/coroutine';
import { isBookkeepingAt, ownRowsOf } from '../../../symtab/coroutines/coroutine-lines';
import { declarationOf } from '../../../symtab/names/names';
import { isOptimized } from '../../../symtab/lines/prologue';
import { leaveTo } from '../leave';
import type { Plan } from '../plan';

/** The methods that the compiler calls on a promise or an awaitable. */
const PROTOCOL =
  /^(await_(ready|suspend|resume|transform)|operator co_await|get_return_object|(initial|final)_suspend|(yield|return)_value|return_void|unhandled_exception)\b/;

/** Whether the frame is in code that the compiler has added to a coroutine, and not in one of its statements. */
export function standsInBookkeeping({ block, state: { physical } }: Frame): boolean {
  const instance = block?.instance;
  return instance !== undefined && isBookkeepingAt(instance, instance.owner.module.toFileAddress(physical.lookupPc));
}

/** Whether it is a function that only the compiler calls, such as `await_ready` or the constructor of a promise. */
export function isProtocolCall(frame: Frame): boolean {
  const instance = frame.block?.instance;
  if (instance?.compunit.language !== 'c++' || coroutineOf(instance)) return false;
  if (PROTOCOL.test(frame.function?.identifier ?? '')) return true;
  const { caller } = frame.state.physical;
  const calling = coroutineOf(frame.isInlined ? instance.superblock?.instance : caller && blockAt(caller)?.instance);
  if (!calling) return false;
  if (isDestructorOfTask(instance) || !runsStatements(calling)) return true;
  if (frame.isInlined) return instance.callSite?.line === headLineOf(calling);
  return isBookkeepingAt(calling.instance, calling.instance.owner.module.toFileAddress(caller!.lookupPc));
}

function isDestructorOfTask({ die }: Block): boolean {
  const members = die?.name?.startsWith('~') ? declarationOf(die).parent?.children() : undefined;
  return members?.some(({ name = '' }) => name === 'promise_type' || PROTOCOL.test(name)) ?? false;
}

/** From the head of a C++ coroutine, runs until it has made its state. Anywhere else it does nothing. */
export function* runUntilCreated(thread: Thread): Plan<CoroutineState | undefined> {
  const frame = thread.newestFrame;
  const ramp = coroutineOf(frame.block?.instance);
  if (ramp?.part !== 'ramp' || !ramp.handle || isOptimized(ramp.instance)) return undefined;
  const { cfa, caller } = frame.state.physical;
  const { instance } = ramp;
  const made = (): CoroutineState | undefined => {
    const state = CoroutineState.in(thread.physical, instance);
    return state?.canResume ? state : undefined;
  };
  // At first, GCC's pointer to the state holds whatever was on the stack.
  if (!caller || !standsInBookkeeping(frame) || (ramp.compiler === 'clang' && made())) return undefined;
  const goals = ownRowsOf(instance).map(({ address }) => ({
    address: instance.owner.module.toAddress(address),
    isReached: () => thread.physical.cfa === cfa && made() !== undefined,
  }));
  return typeof (yield* leaveTo(thread, { pc: caller.pc, sp: caller.sp }, goals)) === 'string' ? undefined : made();
}
