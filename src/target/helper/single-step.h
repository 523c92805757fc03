/* Running one instruction of one thread while all the others stand still. */
#pragma once

#include "threads.h"

/* Keeps all signals but faults in the kernel's queue. Returns the thread's own mask, to be given back afterwards. */
uint64_t hold_signals(const struct thread *thread);
void release_signals(const struct thread *thread, uint64_t mask);

/* Runs the instruction under the trap at the thread's pc, and leaves NEWS_STEP if nothing else happened. Returns the
 * thread, or NULL if it ended. */
struct thread *pass_trap(struct thread *thread);

/* Makes a system call in the program, from two bytes borrowed at `scratch`. The thread is left as it was. */
bool inject_system_call(struct thread *thread, uint64_t scratch, const uint64_t call[7], uint64_t *result);
