// x86-64 with the System V ABI, put together from the files of this folder.
import type { Architecture } from '../architecture';
import { branchesIn, isPadding } from './branches';
import { calls } from './calling-convention';
import { displace } from './displaced-step';
import { emulateGetter } from './emulate-getter';
import { guessUnwinding } from './guess-unwind';
import { addressUsedBy, constantStoredBy, frameSlotWrittenBy, sourceCopiedBy } from './idioms';
import { decodeAt, LONGEST_INSTRUCTION, registerUseOf, textOf, writesMemory } from './instructions';
import { linking, threadLocals } from './linking';
import { patcher } from './patch/patcher';
import { registers } from './registers';
import { calledBefore, followsCall, isSignalReturn } from './return-address';

export const X86_64: Architecture = {
  machine: 62,
  registers,
  instructions: {
    shortest: 1,
    longest: LONGEST_INSTRUCTION,
    branchesIn,
    isPadding,
    decode: decodeAt,
    textOf,
    writesMemory,
    registerUseOf,
    addressUsedBy,
    sourceCopiedBy,
    constantStoredBy,
    frameSlotWrittenBy,
    displace,
    emulateGetter,
  },
  calls,
  unwinder: { guess: guessUnwinding, isSignalReturn, followsCall, calledBefore },
  linking,
  threadLocals,
  patcher,

  longDouble(producer) {
    const option = producer.match(/-mlong-double-\d+/g)?.at(-1);
    if (option === '-mlong-double-64') return 'double';
    return option === '-mlong-double-128' ? 'quad' : 'extended';
  },
};
