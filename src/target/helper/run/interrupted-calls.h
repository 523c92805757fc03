/* System calls that return early only because the program is being debugged.
 *
 * A thread is woken from a call to be stopped, and also for a signal that it ignores, which the kernel drops only when
 * there is no tracer. The kernel restarts most such calls by itself. But some fail with EINTR (see signal(7)), some
 * then start their whole timeout again, and a transfer that is half done returns a short count. We resume those: the
 * thread makes the call again for the bytes or the time that are left, and then gets its own arguments back, with the
 * total. */
#pragma once

#include "../process/threads.h"

/* Called when an interrupt or a signal has stopped the thread. Notes whether that cut a system call short. */
void interrupted_call_note(struct thread *thread);

/* Called before the thread runs on, unless it runs a signal handler. Returns true if it must stop at the call's
 * exit. */
bool interrupted_call_resume(struct thread *thread);

/* Called at every stop but the entry to a system call. Puts back what interrupted_call_resume changed. */
void interrupted_call_settle(struct thread *thread);

/* The kernel keeps one record for each thread of how to go on with a sleep: its restart block. The first function says
 * whether the system call that a thread is entering may replace that record. The second makes a thread start its sleep
 * anew, for when the record has been replaced. */
bool uses_restart_block(struct thread *thread);
void interrupted_call_lose_restart_block(struct thread *thread);

/* Whether a stopped thread will go on with a sleep by making the system call `restart_syscall`. */
bool will_resume_sleep(struct thread *thread);

/* Whether a stopped thread will go back into a system call before it runs the instruction at its pc. */
bool will_restart_call(struct thread *thread);
