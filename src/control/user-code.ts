// What counts as the user's own: the code that a step may stop in, and the modules whose data is worth listing.
import { existsSync } from 'node:fs';
import type { Frame } from '../frames/frame';
import type { MachineFrame } from '../frames/machine-frame';
import { blockAt } from '../frames/stack';
import type { Thread } from '../frames/thread';
import { cached, first } from '../support/collections';
import { type Block, instancesAround } from '../symtab/block';
import { inlinedCallsIn } from '../symtab/block-span';
import type { CompunitSymtab } from '../symtab/compunit';
import { placeOfInstance } from '../symtab/line-search';
import type { Program } from '../symtab/program';
import type { Sal } from '../symtab/sal';
import { ARGUMENT_REGISTERS } from '../target/registers';
import { threadLocalsOf } from '../values/thread-locals';
import type { Variable } from '../values/variable';

/** Up to this many units, every function of the program is watched for a call back into it. */
const SMALL_PROGRAM = 32;

const entrances = new WeakMap<CompunitSymtab, Sal[]>();

/** Whether a function, or an inlined call, is written in the user's project. */
export function isUserCode(instance: Block | undefined): boolean {
  const symtab = instance?.symtab;
  return symtab !== undefined && !symtab.isLibraryCode;
}

export function firstUserFrame(thread: Thread): Frame | undefined {
  return first(thread.frames(), (frame) => !frame.objfile?.isAllLibraryCode && isUserCode(frame.block?.instance));
}

export class StepFilter {
  constructor(
    private readonly justMyCode: boolean,
    /** Someone who steps in library code that they can read is there on purpose. */
    private readonly start: Block | undefined,
  ) {}

  allows(instance: Block): boolean {
    if (!this.justMyCode || isUserCode(instance)) return true;
    return instance === this.start && existsSync(instance.symtab?.fullname() ?? '');
  }

  /** The innermost function or inlined call of a machine frame that a step may stop in. */
  instanceIn(frame: MachineFrame): Block | undefined {
    // A system library's debug information is not worth opening only to be turned down.
    if (this.justMyCode && frame.objfile?.isAllLibraryCode && frame.objfile !== this.start?.owner) return undefined;
    return instancesAround(blockAt(frame)).find((instance) => this.allows(instance));
  }
}

/**
 * Where library code that has just been called may call back into the user's: a comparator, a constructor, the target
 * of a `std::function`. In a large program, only the caller's unit and those that the arguments point into are watched.
 */
export function callbackEntrances(callee: MachineFrame, caller: CompunitSymtab): Sal[] {
  const { program } = callee;
  const pointedTo = ARGUMENT_REGISTERS.flatMap((register) => {
    const address = callee.word(register) ?? 0n;
    const objfile = program.objfileForPc(address);
    return (objfile?.isAllLibraryCode ? undefined : objfile?.compunitAt(objfile.module.toFileAddress(address))) ?? [];
  });
  return allEntrances(program) ?? [...new Set([caller, ...pointedTo])].flatMap(entrancesOf);
}

/** The start of each of the user's functions. Undefined for a large program. */
export function allEntrances(program: Program): Sal[] | undefined {
  const all = program.ownObjfiles.flatMap((objfile) => objfile.compunits);
  return all.length <= SMALL_PROGRAM ? all.flatMap(entrancesOf) : undefined;
}

function entrancesOf(unit: CompunitSymtab): Sal[] {
  return cached(entrances, unit, () => unit.functionBlocks().flatMap(outermostUserCode).map(placeOfInstance));
}

function outermostUserCode(instance: Block): Block[] {
  return isUserCode(instance) ? [instance] : inlinedCallsIn(instance).flatMap(outermostUserCode);
}

/** A thread's copies of the thread-local variables of the user's own modules. */
export function threadLocalsOfThread(thread: Thread): Variable[] {
  const origin = { program: thread.host.program, frame: thread.newestFrame };
  return origin.program.ownObjfiles.flatMap((objfile) => threadLocalsOf(origin, objfile));
}
