/* Keeping a call from an expression apart from the program's signals. We follow the call's system calls for this.
 *
 * Signals stay in the kernel's queue whatever mask the function sets, and faults stay unblocked, since the kernel would
 * throw away the handler of a fault that is blocked. */
#pragma once

#include "../process/threads.h"

void call_signals_begin(struct thread *thread);

/* The thread has stopped, perhaps at the entry to a system call or at the exit from one. */
void call_signals_follow(struct thread *thread);

/* For a thread that is about to receive a signal. Returns true if the function brought it about, by a fault or by
 * `abort`. Any other is either blocked now, so that delivering it puts it back in the kernel's queue, or taken from the
 * thread and sent again at the end. */
bool call_signals_is_crash(struct thread *thread);

/* Restores the mask. For a call that was abandoned, it also restores the handlers that the function had replaced. */
void call_signals_end(struct thread *thread, bool was_abandoned);
