// Tells a stack overflow from a bad pointer.
import type { PhysicalFrame } from '../../frames/physical-frame';
import type { Address } from '../../support/address';

/** Pushes, calls, the red zone and a compiler's stack probes all stay within a page of the stack pointer. */
const REACH_BELOW_STACK_POINTER = 4096n;
/** A large array may first be touched by a function that it is handed to, some calls further in. */
const MOST_FRAMES = 32;

/**
 * The stack has overflowed if a fault is in memory that the thread's own frames take up. That test needs no bounds of
 * the stack, so it also holds for a fiber, and for a frame so large that it has jumped over the guard page.
 */
export function isStackOverflow(newest: PhysicalFrame, fault: Address): boolean {
  // A jump into the stack faults there too.
  if (fault === newest.pc || fault < newest.sp - REACH_BELOW_STACK_POINTER) return false;
  let frame = newest;
  for (let count = 0; count < MOST_FRAMES && !frame.isSignalTrampoline; count++) {
    const { cfa, caller } = frame;
    // A frame that returns to no code has had its stack pointer or frame pointer overwritten.
    if (cfa === undefined || !caller?.objfile) return false;
    if (fault < cfa) return true;
    frame = caller;
  }
  return false;
}
