/* The program's signals: which the engine hears of, how they are delivered, and the stops of job control. */
#pragma once

#include "../process/threads.h"

/* Blocking one of these would make the kernel reset its handler when an instruction raises it. */
#define FAULTS \
  (SIGNAL_BIT(SIGSEGV) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGFPE) | SIGNAL_BIT(SIGILL) | SIGNAL_BIT(SIGTRAP) | \
   SIGNAL_BIT(SIGSYS))

/* With bit n-1 for signal n: those that reach the program without a stop, and those that never reach it. */
extern uint64_t passed_signals, discarded_signals;

/* Called when the thread is about to receive a signal that we did not cause. */
void signal_arrived(struct thread *thread, const siginfo_t *signal);

/* Whether an instruction raised the signal, and nobody sent it. */
bool is_fault(const siginfo_t *signal);

/* The signals that wait in the kernel's queues, for the thread or for its whole process. */
uint64_t pending_signals(const struct thread *thread);

/* Sends the program a signal that we have had to take out of the kernel's queue. */
void send_again(int signal);

/* Whether the program has a handler for the signal that the thread has waiting. */
bool has_caught_signal(const struct thread *thread);

/* The waiting signal may have arrived under the temporary mask of a call such as sigsuspend, which any work of ours in
 * the thread ends. The kernel then queues the signal again, and the restarted call lets it in a second time. */
bool will_requeue_signal(const struct thread *thread);

/* Blocks SIGTRAP again if the thread had it blocked before a trap or a step of ours. */
void restore_trap_mask(struct thread *thread);

/* Resumes or detaches a thread, with the signal that it has waiting, if any. */
void thread_deliver(struct thread *thread, int request);

/* A program that a signal has stopped stays so until SIGCONT, or until this is called. */
void override_group_stop(void);
