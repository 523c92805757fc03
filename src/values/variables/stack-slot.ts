// The quick way to a variable that lies at a fixed offset from its frame's base, as most do in unoptimised code.
import { At, Op } from '../../dwarf/constants';
import { EvaluationContext } from '../../frames/evaluation-context';
import type { PhysicalFrame } from '../../frames/physical-frame';
import { type Address, wrap64 } from '../../support/address';
import { cached } from '../../support/collections';
import type { DebugSymbol } from '../../symtab/symbol';

interface StackSlot {
  readonly offset: bigint;
  /** Whether the frame's base is its canonical frame address, as GCC has it. */
  readonly isFromCfa: boolean;
}

const slots = new WeakMap<DebugSymbol, StackSlot | undefined>();
const frameBases = new WeakMap<PhysicalFrame, Address>();

/** Undefined if the variable's location is anything but one `DW_OP_fbreg`. The frame must be that of its function. */
export function addressOnStack(symbol: DebugSymbol, frame: PhysicalFrame): Address | undefined {
  const slot = cached(slots, symbol, () => slotOf(symbol));
  if (!slot) return undefined;
  const base = slot.isFromCfa
    ? frame.cfa
    : cached(frameBases, frame, () => new EvaluationContext(symbol.owner, frame).frameBase());
  return base === undefined ? undefined : wrap64(base + slot.offset);
}

function slotOf(symbol: DebugSymbol): StackSlot | undefined {
  const code = symbol.needsFrame && symbol.die.has(At.location) ? symbol.die.block(At.location) : undefined;
  if (!code || code.done || code.u8() !== Number(Op.fbreg)) return undefined;
  const offset = code.bigSleb();
  const base = symbol.block.outermost.die?.holderOf(At.frame_base)?.block(At.frame_base);
  const isFromCfa = base?.done === false && base.u8() === Number(Op.call_frame_cfa) && base.done;
  return code.done ? { offset, isFromCfa } : undefined;
}
