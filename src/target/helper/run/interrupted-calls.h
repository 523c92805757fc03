/* System calls that return early only because the program is being debugged.
 *
 * A thread is woken from a call to be stopped, and also for a signal that it ignores, which the kernel drops only when
 * there is no tracer. The kernel restarts most such calls by itself. But some fail with EINTR (see signal(7)), some
 * then start their whole timeout again, and a transfer that is half done returns a short count. We resume those: the
 * thread makes the call again for the bytes or the time that are left, and then gets its own arguments back, with the
 * total. */
#pragma once

#include "../process/threads.h"

/* The thread has been stopped by an interrupt or a signal. Notes whether that cut a call short. */
void cut_call_note(struct thread *thread);

/* The thread is about to run on, and to no signal handler. Returns true if it must stop at the exit from a call. */
bool cut_call_resume(struct thread *thread);

/* The thread has stopped, and not at the entry to a call. Puts back what cut_call_resume changed. */
void cut_call_settle(struct thread *thread);

/* The kernel keeps one record for each thread of how to go on with a sleep, its restart block. The first of these says
 * whether the system call that a thread is entering may replace it, and the second does without it. */
bool uses_restart_block(struct thread *thread);
void cut_call_lose_restart_block(struct thread *thread);

/* Whether a stopped thread will go on with a sleep by making the system call `restart_syscall`. */
bool will_resume_sleep(struct thread *thread);

/* Whether a stopped thread will go back into a system call before it runs the instruction at its pc. */
bool will_restart_call(struct thread *thread);
