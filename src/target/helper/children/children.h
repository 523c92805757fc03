/* The threads and processes that the program creates. We trace a new thread. We take our traps out of a new process and
 * detach from it, unless it borrows the program's memory: see vfork.h. */
#pragma once

#include "../process/threads.h"

/* Whether a new process is handed over to another debugger. */
extern bool follows_forks;

/* Remembers a child whose first stop came before its parent's event. Only that event says what kind of child it is. */
void child_arrived_early(pid_t tid);

/* Returns false if the child was killed before it could start. */
bool await_first_stop(pid_t child);

/* Called when `parent` has stopped at a clone, fork or vfork event. */
void child_created(struct thread *parent);

/* Called when `parent` has stopped at its exit. If it was killed while it forked, no event has announced its child, so
 * this looks for one and detaches from it. */
void child_left_behind(struct thread *parent);
