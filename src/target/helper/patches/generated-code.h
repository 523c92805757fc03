/* Moving threads into and out of the generated code of a patch.
 *
 * Neither the engine nor a signal handler may see a thread there. The patch's rows say for every instruction what the
 * registers would be without the patch, so we can take a thread out without running it. */
#pragma once

#include "../process/threads.h"

bool is_in_generated_code(struct thread *thread);

/* For a thread that an interrupt has stopped. */
void leave_generated_code(struct thread *thread);

/* The same for a thread that a signal has stopped. Returns true if a patch caused the signal, which the program must
 * not receive. If that came from the condition, the thread has STOP_TRAP. */
bool patch_claims_signal(struct thread *thread, siginfo_t *signal);

/* Moves a thread that has hit a trap to the patch's copy of that instruction. Returns false if no patch is armed. */
bool enter_copy_of_trap(struct thread *thread);

/* Called before a thread runs. If it stands at another instruction within a jump, this moves it to the copy. */
void enter_copy_if_replaced(struct thread *thread);
