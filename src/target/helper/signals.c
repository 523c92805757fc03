#include "signals.h"

#include <sys/ptrace.h>

#include "cut-calls.h"
#include "proc.h"

static const uint64_t STOPPING = SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU);

uint64_t passed_signals, discarded_signals;

/* Signals that were reported, and then went back to the kernel's queue. They are not reported a second time. */
static uint64_t requeued;
/* False until we deliver a stopping signal, so that a process that was stopped when we attached can be continued. */
static bool obeys_group_stop;

void signal_arrived(struct thread *thread, const siginfo_t *signal) {
  uint64_t bit = SIGNAL_BIT(signal->si_signo);
  /* These two come with a short count that is the call's own answer. */
  if (signal->si_signo != SIGPIPE && signal->si_signo != SIGXFSZ) cut_call_note(thread);
  if (discarded_signals & bit && !thread->is_vfork_child) return;
  thread->signal = *signal;
  if (!((passed_signals | requeued) & bit)) thread->news = NEWS_SIGNAL;
  requeued &= ~bit;
}

bool has_caught_signal(const struct thread *thread) {
  return thread->signal.si_signo && proc_status(thread->tid, "SigCgt", 16) & SIGNAL_BIT(thread->signal.si_signo);
}

/* The kernel unblocks SIGTRAP to raise it, and keeps no record of that. Programs block it by blocking everything, so a
 * thread that has the other faults blocked had this one blocked too. */
void restore_trap_mask(const struct thread *thread) {
  static const uint64_t OTHER_FAULTS = SIGNAL_BIT(SIGILL) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGFPE);
  uint64_t mask = get_signal_mask(thread);
  if ((mask & (OTHER_FAULTS | SIGNAL_BIT(SIGTRAP))) == OTHER_FAULTS)
    set_signal_mask(thread, mask | SIGNAL_BIT(SIGTRAP));
}

bool will_requeue_signal(const struct thread *thread) {
  uint64_t bit = SIGNAL_BIT(thread->signal.si_signo);
  /* ptrace gives the mask that such a call will go back to, and /proc the one that is in force. */
  return get_signal_mask(thread) & bit && proc_status(thread->tid, "SigBlk", 16) & bit;
}

/* The thread stops again when SIGCONT comes, or when it is interrupted. */
static void await_continuation(struct thread *thread, int request) {
  if (ptrace(PTRACE_LISTEN, thread->tid, 0, 0) == 0) {
    thread_set_state(thread, THREAD_RUNNING);
    return;
  }
  /* Only the stop of an interrupt can listen, and work that we did in the thread has ended that one. */
  thread_interrupt(thread);
  thread_resume(thread, request, 0);
}

void thread_deliver(struct thread *thread, int request) {
  int signal = thread->signal.si_signo;
  bool stays = request != PTRACE_DETACH;
  if (stays && !signal && thread->is_in_group_stop && obeys_group_stop) {
    await_continuation(thread, request);
    return;
  }
  if (thread->cut.state == CUT_WAITING && has_caught_signal(thread)) thread->cut.state = CUT_NONE;
  if (stays && cut_call_resume(thread) && request == PTRACE_CONT) request = PTRACE_SYSCALL;
  if (signal) {
    obeys_group_stop |= (STOPPING & SIGNAL_BIT(signal)) != 0;
    if (!(passed_signals & SIGNAL_BIT(signal)) && will_requeue_signal(thread)) requeued |= SIGNAL_BIT(signal);
    /* Work that we did in the thread since the signal arrived has replaced the kernel's record of it. */
    trace(PTRACE_SETSIGINFO, thread->tid, 0, (uintptr_t)&thread->signal);
  }
  thread->signal.si_signo = 0;
  thread_resume(thread, request, signal);
}

void override_group_stop(void) { obeys_group_stop = false; }
