/* Running one instruction of one thread while no other runs user code. Each returns the thread, or NULL if it ended. */
#pragma once

#include "threads.h"

/* Keeps all signals but faults in the kernel's queue. Returns the thread's own mask, to be given back afterwards. */
uint64_t hold_signals(const struct thread *thread);

/* Resumes a thread that has no news, and waits for its next stop. */
struct thread *run_undisturbed(struct thread *thread, int request);

/* Runs the instruction at the thread's pc, even under a trap, and leaves NEWS_STEP if nothing else happened. */
struct thread *pass_trap(struct thread *thread);

/* Makes a system call in the program, given as its number and six arguments. The thread is left as it was. */
struct thread *inject_system_call(struct thread *thread, const uint64_t call[7], uint64_t *result);

/* The length of the repeated string instruction at `pc`, or 0 if it is none. */
size_t repeated_length(uint64_t pc);
