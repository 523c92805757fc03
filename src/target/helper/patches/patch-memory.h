/* The pages that a patch needs in the program. These make system calls in it, so all its threads must be stopped. */
#pragma once

#include "../process/threads.h"
#include "patch.h"

/* Maps the patch's area and writes the generated code. Returns 0, or an errno: EPERM under a seccomp filter. */
int patch_map(struct patch *patch);
void patch_unmap(struct patch *patch);

/* Makes the page of the skip counter one that the helper has mapped too. The helper can then change the counter
 * atomically while threads run, and can still read it after an exec or the exit. */
bool patch_share_counter(struct patch *patch);

/* A thread in which we can make a system call, preferably one that is not in a call of its own. It may be NULL. */
struct thread *thread_for_calls(void);
