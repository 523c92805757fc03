/* The program's signals: which the engine hears of, how they are delivered, and the stops of job control. */
#pragma once

#include "threads.h"

/* With bit n-1 for signal n: those that reach the program without a stop, and those that never reach it. */
extern uint64_t passed_signals, discarded_signals;

/* The thread is about to receive a signal that is not of our making. */
void signal_arrived(struct thread *thread, const siginfo_t *signal);

/* Whether the program has a handler for the signal that the thread has waiting. */
bool has_caught_signal(const struct thread *thread);

/* The waiting signal may have arrived under the temporary mask of a call such as sigsuspend, which any work of ours in
 * the thread ends. The kernel then queues the signal again, and the restarted call lets it in a second time. */
bool will_requeue_signal(const struct thread *thread);

/* The thread has stopped at a trap or a step of ours. */
void restore_trap_mask(const struct thread *thread);

/* Resumes or detaches a thread, with the signal that it has waiting, if any. */
void thread_deliver(struct thread *thread, int request);

/* A program that a signal has stopped stays so until SIGCONT, or until this is called. */
void override_group_stop(void);
