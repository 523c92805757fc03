// Finds threads whose stacks show the same calls, so that a pool of parked threads is unwound once.
//
// Unwinding reads few words: in each frame, the register that the frame address is computed from, and the return
// address. If a thread has the same return addresses as another, and the same frame addresses relative to its stack
// pointer, then unwinding it would go through the same code by the same rules.
import type { RegisterHome } from '../arch/unwinding';
import type { FrameRules } from '../dwarf/frame-rules';
import type { Address } from '../support/address';
import { cached, once } from '../support/collections';
import { attempt } from '../support/errors';
import { instancesAround } from '../symtab/block';
import { coroutineOf } from '../symtab/coroutines/coroutine';
import type { Program } from '../symtab/program';
import { blockAt, type PhysicalFrame } from './physical-frame';
import type { Thread } from './thread';

/** A word that unwinding has read. A `slot` is its offset from the stack pointer. */
type Landmark = ({ readonly register: number } | { readonly slot: number }) & {
  readonly value: bigint;
  /** Whether `value` is an offset from the stack pointer, and not an address of code. */
  readonly isRelative: boolean;
};

/** A thread that later ones are compared with. It has no landmarks if its stack depends on more than those. */
interface Model {
  readonly thread: Thread;
  readonly landmarks: () => Landmark[] | undefined;
}

/** What is known of one program's threads, until its memory or registers change. */
interface Survey {
  readonly generation: number;
  readonly modelsByPc: Map<Address, Model[]>;
  readonly found: Map<Thread, Thread>;
}

/** A deeper stack is not unwound to its end only to be compared. */
const MOST_FRAMES = 64;
/** Each thread is compared with only this many of the latest models, so that unlike threads cost linear time. */
const MOST_MODELS = 16;
/** This many bytes are read at once, and hold all the landmarks of a shallow stack. */
const TOP_OF_STACK = 512;

const surveys = new WeakMap<Program, Survey>();

/**
 * A thread that was asked about earlier at this stop, and whose frames have the same pcs, blocks and lines as those of
 * `thread`. If there is none, `thread` itself. Only the code is alike: the frames' variables are each thread's own.
 * @internal
 */
export function lookAlikeOf(thread: Thread): Thread {
  const { program } = thread.host;
  const { generation } = program.host.target;
  let survey = surveys.get(program);
  if (survey?.generation !== generation)
    surveys.set(program, (survey = { generation, modelsByPc: new Map(), found: new Map() }));
  const { modelsByPc, found } = survey;
  const alike = cached(found, thread, () => attempt(() => search(thread, modelsByPc)) ?? thread);
  return alike.hasViewpoint || thread.hasViewpoint || !alike.isValid() ? thread : alike;
}

function search(thread: Thread, modelsByPc: Survey['modelsByPc']): Thread | undefined {
  if (thread.hasViewpoint) return undefined;
  const { target } = thread.host.program.host;
  const { registers } = target.architecture;
  const live = (register: number): bigint | undefined => target.readRegister(thread.id, register)?.readBigUInt64LE();
  const sp = live(registers.sp) ?? 0n;
  const top = once(() => target.readMemory(sp, TOP_OF_STACK));
  const saved = (slot: number): bigint | undefined => {
    if (slot >= 0 && slot + 8 <= top().length) return top().readBigUInt64LE(slot);
    const bytes = target.readMemory(sp + BigInt(slot), 8);
    return bytes.length === 8 ? bytes.readBigUInt64LE() : undefined;
  };
  const has = (mark: Landmark): boolean =>
    ('slot' in mark ? saved(mark.slot) : live(mark.register)) === (mark.isRelative ? sp + mark.value : mark.value);

  const models = cached(modelsByPc, live(registers.pc) ?? 0n, (): Model[] => []);
  const model = models.findLast(({ landmarks }) => landmarks()?.every(has));
  if (model) return model.thread;
  const landmarks = once(() => attempt(() => landmarksOf(thread.stack.newest)));
  if (models.push({ thread, landmarks }) > MOST_MODELS) models.shift();
  return undefined;
}

function landmarksOf(newest: PhysicalFrame): Landmark[] | undefined {
  const { sp, architecture } = newest;
  const landmarks: Landmark[] = [];
  const note = (home: RegisterHome | undefined, word: bigint, isRelative: boolean): void => {
    const value = isRelative ? word - sp : word;
    if (home?.kind === 'memory') landmarks.push({ slot: Number(home.address - sp), value, isRelative });
    // Any other home is the stack pointer, or a value that was computed from the landmarks so far.
    if (home?.kind === 'live' && home.register !== architecture.registers.sp)
      landmarks.push({ register: home.register, value, isRelative });
  };
  for (let frame = newest, depth = 0; depth < MOST_FRAMES; depth++) {
    const rules = plainRulesOf(frame);
    if (!rules || frame.cfa === undefined) return undefined;
    note(frame.homeOf(rules.cfa.register), frame.cfa - BigInt(rules.cfa.offset), true);
    const { caller } = frame;
    // A stack that ends for any other reason may go on in another thread.
    if (!caller) return rules.registers.get(rules.returnColumn)?.kind === 'undefined' ? landmarks : undefined;
    note(caller.homeOf(architecture.registers.pc), caller.pc, false);
    frame = caller;
  }
  return undefined;
}

/** Undefined if the frames shown after this one depend on other memory: a signal's context, or a coroutine's state. */
function plainRulesOf(frame: PhysicalFrame): FrameRules | undefined {
  const { objfile, lookupPc } = frame;
  const rules = objfile?.frameRulesAt(objfile.module.toFileAddress(lookupPc));
  if (!rules || rules.isSignalFrame || rules.cfa.code) return undefined;
  if ([...rules.registers.values()].some((rule) => 'code' in rule)) return undefined;
  return instancesAround(blockAt(frame)).some((instance) => coroutineOf(instance)) ? undefined : rules;
}
