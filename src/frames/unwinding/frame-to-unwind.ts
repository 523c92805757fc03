// Gives an architecture's unwinder what it needs to know about a frame, since it cannot read the symbol tables itself.
import type { FrameToUnwind } from '../../arch/unwinding';
import type { Address } from '../../support/address';
import type { PhysicalFrame } from '../physical-frame';

export function frameToUnwind(frame: PhysicalFrame): FrameToUnwind {
  const { objfile, program, target, pc, sp, isInCall } = frame;
  return {
    memory: target,
    pc,
    sp,
    isInCall,
    entry: entryOf(frame),
    word: (register) => frame.word(register),
    homeOf: (register) => frame.homeOf(register),
    isCode(address) {
      const module = program.objfileForPc(address)?.module;
      return module?.elf.isCode(module.toFileAddress(address)) ?? false;
    },
    endOfFunctionAt(address) {
      const symbol = objfile?.elfSymbolAt(objfile.module.toFileAddress(address));
      return symbol?.size ? objfile?.module.toAddress(symbol.address + symbol.size) : undefined;
    },
  };
}

/** The cold part of a function has a symbol of its own, but is entered by a jump from the main part. */
function entryOf({ objfile, lookupPc }: PhysicalFrame): Address | undefined {
  const part = objfile?.elfSymbolAt(objfile.module.toFileAddress(lookupPc));
  const whole = part?.name.replace(/\.cold(\.\d+)?$/, '');
  const symbol = whole === part?.name ? part : objfile?.elfSymbolsNamed(whole ?? '').at(0);
  return symbol && objfile?.module.toAddress(symbol.address);
}
