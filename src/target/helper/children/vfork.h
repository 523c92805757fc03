/* The child of vfork or posix_spawn, which runs in the program's memory, among our traps, until it execs or exits.
 *
 * It is traced like a thread for that long, and passes every trap without the engine hearing of it. So the traps stay
 * in, and the other threads run. Its parent could not be stopped while it waits in the kernel, so we keep the parent at
 * its ptrace event instead. */
#pragma once

#include "../process/threads.h"

/* Called when `parent` has stopped at its vfork event, and `child` at its start. */
void vfork_begin(struct thread *parent, pid_t child, bool shares_memory);

/* Called at the entry to a child's system call. If the call would fail under ptrace, this detaches from the child and
 * returns true. */
bool vfork_leaves_before_call(struct thread *child);

/* Called when the child has stopped at its exec event, and so has memory of its own. */
void vfork_end(struct thread *child);

/* Cleans and detaches the children when the program has ended or called exec, leaving the old memory to them. */
void vfork_abandon_all(void);

void vfork_kill_all(void);
