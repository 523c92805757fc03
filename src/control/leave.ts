// Running until a call is over, however it ends: by a return, an exception or a `longjmp`.
import type { MachineFrame } from '../frames/machine-frame';
import type { Thread } from '../frames/thread';
import { type Address, wrap64 } from '../support/address';
import { Register } from '../target/registers';
import { readWord } from '../target/target';
import type { Goal, Plan } from './plan';

/** A frame that waits for a call: the address that the call returns to, and the stack pointer that it will have there. */
export interface ReturnPoint {
  readonly pc: Address;
  readonly sp: Address;
}

export type Ending = 'returned' | 'caught' | 'jumped';

const LONG_JUMPS = ['longjmp', '_longjmp', 'siglongjmp', '__longjmp_chk'];
/** In both C libraries the saved pc is the eighth word of a `jmp_buf`. */
const SAVED_PC = 56n;
const POINTER_GUARD = 0x30n;

/** Runs until control is back in the frame of `point` or an older one, or until one of `others` is reached. */
export function* leaveTo(thread: Thread, point: ReturnPoint, others: readonly Goal[] = []): Plan<Ending | Goal> {
  const endings = new Map<Goal, Ending>();
  const expect = (address: Address, ending: Ending): void => {
    if (![...endings].some(([goal, known]) => goal.address === address && known === ending)) {
      endings.set({ address, isReached: () => thread.machine.sp >= point.sp }, ending);
    }
  };
  const modules = thread.host.program.objfiles.map(({ module }) => module);
  const entriesOf = (names: string[]): Goal[] =>
    modules.flatMap((module) => names.flatMap((name) => module.addressOf(name) ?? [])).map((address) => ({ address }));
  // Every handler starts by calling this, which the clean-ups that run on the way there do not.
  const catches = entriesOf(['__cxa_begin_catch']);
  const jumps = entriesOf(LONG_JUMPS);

  expect(point.pc, 'returned');
  for (;;) {
    const goal = (yield { kind: 'run', goals: [...endings.keys(), ...others, ...catches, ...jumps] })!;
    const { machine } = thread;
    if (catches.includes(goal)) expect(readWord(machine.target, machine.sp), 'caught');
    else if (jumps.includes(goal)) expect(jumpTarget(machine), 'jumped');
    else return endings.get(goal) ?? goal;
  }
}

/** glibc scrambles the address with a secret from the thread's control block; musl stores it plain. */
function jumpTarget(frame: MachineFrame): Address {
  const saved = readWord(frame.target, (frame.word(Register.rdi) ?? 0n) + SAVED_PC);
  if (frame.program.objfileForPc(saved)) return saved;
  return (
    wrap64((saved >> 17n) | (saved << 47n)) ^
    readWord(frame.target, (frame.word(Register.fs_base) ?? 0n) + POINTER_GUARD)
  );
}
