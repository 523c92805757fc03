/* Taking a thread past a trap while the other threads run.
 *
 * The trap stays in place, so no other thread can miss it. The thread runs a copy of the instruction in the step
 * buffer, and its registers are then corrected to what they would have been. */
#pragma once

#include "../process/threads.h"

/* BUFFER_SIZE bytes of executable memory that the program does not use, or 0. The engine finds them. */
extern uint64_t step_buffer;

/* As pass_trap. Returns false, with nothing done, if the instruction has to run in its own place. */
bool displaced_step(struct thread *thread);
