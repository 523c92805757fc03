/* Displaced stepping: taking a thread past a trap while the other threads run.
 *
 * The trap stays in place, so no other thread can miss it. The thread runs a copy of the instruction in the shared step
 * buffer, and we then correct its registers to what they would have been. */
#pragma once

#include "../process/threads.h"

/* The shared step buffer: BUFFER_SIZE bytes of unused executable memory that the engine has found, or 0. */
extern uint64_t shared_step_buffer;

/* Runs the instruction under the trap at the thread's pc. Returns false if it has to run in its own place. */
bool displaced_step(struct thread *thread);
