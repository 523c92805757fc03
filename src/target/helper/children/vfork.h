/* The child of vfork or posix_spawn, which runs in the program's memory, among our traps, until it execs or exits.
 *
 * It is traced like a thread for that long, and passes every trap without the engine hearing of it. So the traps stay
 * in, and the other threads run. Its parent could not be stopped while it waits in the kernel, so we keep the parent at
 * its ptrace event instead. */
#pragma once

#include "../process/threads.h"

/* `parent` is stopped at its vfork event, and `child` at its start. */
void vfork_begin(struct thread *parent, pid_t child, bool shares_memory);

/* For a child at the entry to a system call. Lets go of it, and returns true, if the call would fail under ptrace. */
bool vfork_leaves_before_call(struct thread *child);

/* The child has stopped at its exec event, and has memory of its own. */
void vfork_end(struct thread *child);

/* The program has ended or loaded another, and the children are left with the old memory. */
void vfork_abandon_all(void);

void vfork_kill_all(void);
