/* System calls while pages are protected. The kernel does not fault on such a page: it fails the call, perhaps halfway.
 * So we look at every call on entry, and put off one that may touch a watched page until the pages are unprotected. */
#pragma once

#include "../process/threads.h"

/* Called when the thread has stopped at the entry to a system call, or at the exit from one. */
void page_watch_enter_call(struct thread *thread);
void page_watch_leave_call(struct thread *thread);

/* Whether the next thing that a stopped thread does is a system call, new or restarted. */
bool is_about_to_call(struct thread *thread);

/* Whether a call that has gone to sleep will touch no memory when it wakes. */
bool is_done_with_memory(const struct thread *thread);
