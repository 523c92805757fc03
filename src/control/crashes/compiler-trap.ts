// The reason for a trap that Clang has compiled in, for `-fsanitize-trap`, `__builtin_verbose_trap` or a hardened libc++.
import type { Frame } from '../../frames/frame';
import { causeFromText, type CrashCause } from './cause';

/** Clang describes the trap as an inlined call of a function whose name holds a category and a message. */
const TRAP_FUNCTION = /^__clang_trap_msg\$([^$]*)\$(.*)$/s;

export function causeOfTrap(frame: Frame): CrashCause | undefined {
  const [, category, message] = TRAP_FUNCTION.exec(frame.function?.name ?? '') ?? [];
  return message === undefined ? undefined : causeFromText(`${category}: ${message}`);
}
