// The calls that a step in can choose from.
import type { Instruction } from '../../arch/instruction-set';
import type { Frame } from '../../frames/frame';
import type { Address } from '../../support/address';
import { type Block, instancesAround } from '../../symtab/block';
import { inlinedCallsIn } from '../../symtab/block-span';
import { frameNameOf } from '../../symtab/names/frame-name';
import { isSameLine } from '../../symtab/lines/line-starts';
import { formatRustPath, parseRustPath } from '../../symtab/names/rust-path';
import { positionOf, type SourcePosition } from '../../symtab/sal';
import { shortCppName } from '../../symtab/names/short-name';
import { nameAt } from '../disassembly';

/** One call on the current line, which `Session.stepIn` can be told to enter. */
export interface StepInTarget {
  readonly name: string;
  readonly line?: number;
  readonly column?: number;
  /** The address that the call returns to, or the block of an inlined one. @internal */
  readonly call: Address | Block;
}

/** The calls that are still to come on the frame's line, in the order of the code. */
export function stepInTargets(frame: Frame): StepInTarget[] {
  const instance = frame.block?.instance;
  if (!instance) return [];
  const here = frame.findSal();
  const inlined = inlinedCallsIn(instance)
    .filter((call) => isSameLine(call.callSite, here) && call.end > frame.pc)
    .map((call) => ({
      at: call.start,
      target: targetOf(call.function ? frameNameOf(call.function) : '?', call.callSite, call),
    }));
  const shorten = (name: string): string =>
    instance.compunit.language === 'rust' ? formatRustPath(parseRustPath(name)) : shortCppName(name);
  const real = [...callsOnLine(frame, instance, here)].map(([{ address, next, target, operandAddress }, position]) => {
    const referred = target ?? operandAddress;
    const name =
      referred === undefined ? undefined : nameAt(frame.thread.host.program, referred)?.replace(/@(plt|got)$/, '');
    return { at: address, target: targetOf(name ? shorten(name) : '(call through a pointer)', position, next) };
  });
  return [...inlined, ...real].sort((a, b) => Number(a.at - b.at)).map(({ target }) => target);
}

function targetOf(name: string, position: SourcePosition | undefined, call: Address | Block): StepInTarget {
  return { name, line: position?.line, column: position?.column || undefined, call };
}

/**
 * The call instructions from the frame's pc up to the start of another line. This step does not reach the line's code
 * beyond that, which is a clean-up or the next round of a loop.
 */
function* callsOnLine(frame: Frame, instance: Block, here: SourcePosition): Generator<[Instruction, SourcePosition]> {
  const { compunit, outermost, owner } = instance;
  const { target } = frame.state.physical;
  const decode = (address: Address): Instruction | undefined =>
    target.architecture.instructions.decode(target, address);
  for (let at = decode(frame.pc); at && outermost.contains(at.address); at = decode(at.next)) {
    const address = owner.module.toFileAddress(at.address);
    if (instancesAround(compunit.innermostBlock(address))[0] !== instance) continue;
    const rows = compunit.lines().at(address);
    const position = positionOf(
      compunit,
      rows.findLast(({ line }) => line > 0),
    );
    const isOtherLine = position.line !== undefined && !isSameLine(position, here);
    if (isOtherLine && at.address !== frame.pc && rows.some((row) => row.isStatement && row.address === address))
      return;
    const isTailCall = at.flow === 'jump' && at.target !== undefined && !outermost.contains(at.target);
    if (isTailCall) yield [{ ...at, next: frame.state.physical.caller?.pc ?? 0n }, position];
    if (at.flow === 'call' || at.flow === 'indirect-call') yield [at, position];
    if (isTailCall || at.flow === 'return') return;
  }
}
