/* Keeps an inferior call from receiving or disturbing the program's signals, by following its system calls.
 *
 * Signals stay in the kernel's queue whatever mask the function sets. Faults stay unblocked, since the kernel would
 * throw away the handler of a fault that is blocked. */
#pragma once

#include "../process/threads.h"

void call_signals_begin(struct thread *thread);

/* Called at each stop of the thread, including those at the entry to a system call and at the exit from one. */
void call_signals_follow(struct thread *thread);

/* Called when the thread is about to receive a signal. Returns true if the function caused it, by a fault or by
 * `abort`. We block any other signal, so that delivering it puts it back in the kernel's queue; or, if it must not be
 * blocked, we take it from the thread and send it again at the end. */
bool call_signals_is_crash(struct thread *thread);

/* Restores the mask. For a call that was abandoned, it also restores the handlers that the function had replaced. */
void call_signals_end(struct thread *thread, bool was_abandoned);
