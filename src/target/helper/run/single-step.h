/* Running one instruction of one thread, and waiting for it. Each returns the thread, or NULL if it ended. */
#pragma once

#include "../process/threads.h"

/* Resumes a thread that has no stop event, with its signals blocked, and waits for its next stop. */
struct thread *run_undisturbed(struct thread *thread, int request);

/* Runs the instruction at the thread's `pc`, and leaves STOP_STEP if nothing else happened. */
struct thread *run_instruction(struct thread *thread, uint64_t pc);

/* Does the same for an instruction under a trap. The trap is out meanwhile, so no other thread may run user code. */
struct thread *step_over_trap(struct thread *thread);

/* Makes a system call in the program, given as its number and six arguments. The thread is left as it was.
 * The result is -EPERM, and nothing is done, if the thread's seccomp filter might punish the call. */
struct thread *inject_system_call(struct thread *thread, const uint64_t call[7], uint64_t *result);
