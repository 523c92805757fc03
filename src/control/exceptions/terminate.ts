// Recognises the C++ runtime's own work on the way to `std::terminate`.
import { blockAt, type PhysicalFrame } from '../../frames/physical-frame';
import { isUserCode } from '../stepping/user-code';
import { linkerNameAt } from './runtime-call';

/** A library without symbols shows only its exported functions, so a caller of `std::terminate` counts too. */
export const TERMINATING = /^(std::terminate\(|__cxxabiv1::__terminate\(|__cxa_call_terminate|__gxx_personality_v0)/;
/** These call `std::terminate` if the unwinder finds no handler. */
export const THROWING = /^(__cxa_(re)?throw\b|std::rethrow_exception\()/;

const MOST_RUNTIME_FRAMES = 8;

/**
 * For a frame at the start of a throw or a catch. The runtime marks an uncaught exception as caught, and libstdc++ then
 * throws and catches it once more to print its message. None of that is the program's doing.
 */
export function isPartOfTerminate(frame: PhysicalFrame, event: 'throw' | 'catch'): boolean {
  let { caller } = frame;
  for (let count = 0; caller && count < MOST_RUNTIME_FRAMES; count++, caller = caller.caller) {
    if (!caller.objfile?.isAllLibraryCode && isUserCode(blockAt(caller)?.instance)) return false;
    const name = linkerNameAt(frame.program, caller.lookupPc) ?? '';
    if (TERMINATING.test(name) || (event === 'catch' && THROWING.test(name))) return true;
  }
  return false;
}
