// The function that a thread was started in, which tells it apart from others of the same name.
import { basename } from 'node:path';
import { isUserCode } from '../stepping/user-code';
import type { Frame } from '../../frames/frame';
import type { Thread } from '../../frames/thread';
import { hex } from '../../support/address';

/** The libraries whose frames lie below a thread's own function. */
const RUNTIME = /\/(ld-|lib(c|pthread|stdc\+\+|c\+\+|[atl]san|std)[.-])[^/]*$/;
/** The same frames by name, for a program that is linked statically or has no debug information. */
const START_UP =
  /^(_start$|__libc_start|_*clone3?$|start(_thread)?$|execute_native_thread_routine$|(\w+ )?(std|core)::)/;
/** A deeper stack is not unwound to its end only to name its thread. */
const MOST_FRAMES = 500;

/**
 * The name of the oldest function on the stack that is not part of the runtime. Undefined if the thread has not reached
 * one yet, or if its stack is very deep at present.
 * @internal
 */
export function startFunctionOf(thread: Thread): string | undefined {
  const frames: Frame[] = [];
  for (const frame of thread.frames()) {
    if (frame.level >= MOST_FRAMES) return undefined;
    if (!isRuntime(frame)) frames.push(frame);
  }
  // If some of the program's frames have debug information, those that have none are compiler glue, such as Rust's `main`.
  const hasDebugInfo = frames.some((frame) => frame.function && !frame.objfile?.isSystem);
  const oldest = frames.findLast((frame) => !hasDebugInfo || frame.function || frame.objfile?.isSystem);
  if (!oldest) return undefined;
  // A stripped library has no name for the function, so the library's file name stands in.
  return oldest.name === hex(oldest.pc) ? basename(oldest.objfile!.filename) : oldest.name;
}

/** What `std::thread` and Rust's `spawn` put below the user's function is compiled into the program itself. */
function isRuntime(frame: Frame): boolean {
  const { objfile } = frame;
  if (!objfile || RUNTIME.test(objfile.filename)) return true;
  if (objfile.isSystem) return false;
  if (frame.function) return !isUserCode(frame.function.body);
  return frame.name === hex(frame.pc) || START_UP.test(frame.name);
}
