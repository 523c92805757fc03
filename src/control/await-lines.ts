// The lines that a step is on as it goes between a coroutine and its awaiter.
import type { CoroutineState } from '../frames/coroutine-state';
import type { Frame } from '../frames/frame';
import type { MachineFrame } from '../frames/machine-frame';
import { suspensionOf } from '../frames/suspension';
import { instancesAround } from '../symtab/block';
import { isSameLine, positionSeenFrom } from '../symtab/line-starts';
import { salAt } from '../symtab/sal';
import type { CurrentLine } from './line-arrival';
import type { StepFilter } from './user-code';

/** The line of the call that a physical frame is waiting for, or that has just returned to it. */
export function lineOfCall(machine: MachineFrame, filter: StepFilter): CurrentLine | undefined {
  const objfile = filter.instanceIn(machine)?.owner;
  const call = machine.pc - 1n;
  const chain = instancesAround(objfile?.blockAt(objfile.module.toFileAddress(call)));
  const instance = chain.find((candidate) => filter.allows(candidate));
  const position =
    instance && positionSeenFrom(instance, { instance: chain[0], position: salAt(instance.owner, call) });
  return position && { instance, position };
}

/** The line at which a C++ coroutine is suspended. */
export function lineOfAwait(state: CoroutineState): CurrentLine | undefined {
  const position = suspensionOf(state)?.position;
  return position && { instance: state.coroutine.instance, position };
}

/** An inlined future is reached through the line of its await each time that it is polled, so that counts too. */
export function isOnLine(frame: Frame, line: CurrentLine | undefined): boolean {
  const instance = frame.block?.instance;
  return instance !== undefined && line !== undefined && isSameLine(positionSeenFrom(instance, line), frame.findSal());
}
