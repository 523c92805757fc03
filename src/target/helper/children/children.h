/* What the program creates. A thread joins our list; a process is freed of our traps and let go,
 * unless it borrows the program's memory: see vfork.h. */
#pragma once

#include "../process/threads.h"

/* Whether a new process is handed over to another debugger. */
extern bool follows_forks;

/* A child's first stop can be reported before its parent's event, which alone says what it is. */
void child_arrived_early(pid_t tid);

/* `parent` is stopped at a clone, fork or vfork event. */
void child_created(struct thread *parent);

/* `parent` is stopped at its exit. If it was killed as it forked, there has been no event for its child. */
void child_left_behind(struct thread *parent);
