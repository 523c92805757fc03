/* System calls while pages are protected. The kernel does not fault on such a page: it fails the call, perhaps halfway.
 * So every call is looked at on entry, and one that may touch a page starts only once the pages are open. */
#pragma once

#include "../process/threads.h"

/* The thread has stopped at the entry to a system call, or at the exit from one. */
void guard_enter_call(struct thread *thread);
void guard_leave_call(struct thread *thread);

/* Whether the next thing that a stopped thread does is a system call, new or restarted. */
bool is_about_to_call(struct thread *thread);

/* Whether a call that has gone to sleep will touch no memory when it wakes. */
bool is_done_with_memory(const struct thread *thread);
