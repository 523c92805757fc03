// The lines that a step is on as it goes between a coroutine and its awaiter.
import type { CoroutineState } from '../../../frames/coroutines/coroutine-state';
import type { Frame } from '../../../frames/frame';
import type { PhysicalFrame } from '../../../frames/physical-frame';
import { suspensionOf } from '../../../frames/coroutines/suspension';
import { instancesAround } from '../../../symtab/block';
import { coroutineOf, headLineOf } from '../../../symtab/coroutines/coroutine';
import { closingLineOf, statementAt } from '../../../symtab/coroutines/coroutine-lines';
import { isSameLine, positionSeenFrom } from '../../../symtab/lines/line-starts';
import { salAt } from '../../../symtab/sal';
import { standsInBookkeeping } from './coroutine-plumbing';
import type { CurrentLine } from '../line-arrival';
import type { Arrival } from '../plan';
import type { StepFilter } from '../user-code';

/**
 * The line that a frame is shown at. Undefined at the head or the closing brace of a coroutine, where none is running.
 */
export function lineShownIn(frame: Frame): CurrentLine | undefined {
  const instance = frame.block?.instance;
  const coroutine = coroutineOf(instance);
  const position = frame.findSal();
  const { line = 0 } = position;
  const isBrace = coroutine && (line <= (headLineOf(coroutine) ?? 0) || line === closingLineOf(coroutine));
  return instance && !(isBrace && standsInBookkeeping(frame)) ? { instance, position } : undefined;
}

/**
 * Corrects the line at which a step out ends. GCC puts some of a statement's calls on the coroutine's closing brace.
 */
export function onLineOfCall(arrival: Arrival): Arrival {
  const { viewpoint } = arrival;
  const coroutine = coroutineOf(viewpoint?.instance);
  if (!viewpoint || !coroutine || viewpoint.position?.line !== closingLineOf(coroutine)) return arrival;
  const { instance } = coroutine;
  const position = statementAt(instance, instance.owner.module.toFileAddress(viewpoint.pc - 1n));
  return position ? { ...arrival, viewpoint: { ...viewpoint, position } } : arrival;
}

/** The line of the call that a physical frame is waiting for, or that has just returned to it. */
export function lineOfCall(physical: PhysicalFrame, filter: StepFilter): CurrentLine | undefined {
  const objfile = filter.instanceIn(physical)?.owner;
  if (!objfile) return undefined;
  const call = objfile.module.toFileAddress(physical.pc - 1n);
  const chain = instancesAround(objfile.blockAt(call));
  const instance = chain.find((candidate) => filter.allows(candidate));
  const own = statementAt(chain.at(0), call) ?? salAt(objfile, physical.pc - 1n);
  const position = instance && positionSeenFrom(instance, { instance: chain[0], position: own });
  return position && { instance, position };
}

/** The line at which a C++ coroutine is suspended. */
export function lineOfAwait(state: CoroutineState): CurrentLine | undefined {
  const position = suspensionOf(state)?.position;
  return position && { instance: state.coroutine.instance, position };
}

/**
 * Whether the frame is at `line`, or at an await through which each poll reaches the inlined future that has `line`.
 */
export function isOnLine(frame: Frame, line: CurrentLine | undefined): boolean {
  const instance = frame.block?.instance;
  return instance !== undefined && line !== undefined && isSameLine(positionSeenFrom(instance, line), frame.findSal());
}
