/* Undoing what a fault in a compiled condition has done to the program's signals.
 *
 * The program never receives that signal. But if the thread has it blocked, or the program ignores it, the kernel
 * unblocks it and resets its action before it tells us, and keeps no record of either. So we keep our own. */
#pragma once

#include <stdbool.h>

/* Records the actions of SIGSEGV and SIGBUS, and each thread's mask. All threads must be stopped. Returns false if that
 * needs a system call that we may not make. */
bool fault_actions_record(void);

/* Repairs the damage for each thread that has a `condition_fault`. */
void fault_actions_repair(void);
