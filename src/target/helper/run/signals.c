#include "signals.h"

#include <errno.h>
#include <sys/ptrace.h>

#include "../process/own-signals.h"
#include "../process/proc.h"
#include "../util.h"
#include "interrupted-calls.h"
#include "stops.h"

static const uint64_t STOPPING = SIGNAL_BIT(SIGSTOP) | SIGNAL_BIT(SIGTSTP) | SIGNAL_BIT(SIGTTIN) | SIGNAL_BIT(SIGTTOU);

uint64_t passed_signals, discarded_signals;

/* Signals that were reported, and then went back to the kernel's queue. They are not reported a second time. */
static uint64_t requeued;
/* False until we deliver a stopping signal, so that a process that was stopped when we attached can be continued. */
static bool obeys_group_stop;

void signal_arrived(struct thread *thread, const siginfo_t *signal) {
  uint64_t bit = SIGNAL_BIT(signal->si_signo);
  /* SIGPIPE and SIGXFSZ come with a short count that is the call's true result, so they interrupt nothing. */
  if (signal->si_signo != SIGPIPE && signal->si_signo != SIGXFSZ) interrupted_call_note(thread);
  /* A fault comes again at once, so dropping one here could keep us busy for ever. */
  if (discarded_signals & bit && !thread->is_vfork_child && !is_fault(signal)) return;
  thread->signal = *signal;
  if (!((passed_signals | requeued) & bit)) thread->stop_event = STOP_SIGNAL;
  requeued &= ~bit;
}

bool is_fault(const siginfo_t *signal) {
  return signal->si_signo && FAULTS & SIGNAL_BIT(signal->si_signo) && signal->si_code > 0;
}

uint64_t pending_signals(const struct thread *thread) {
  return proc_status(thread->tid, "SigPnd", 16) | proc_status(thread->tid, "ShdPnd", 16);
}

/* SIGCONT cancels the stopping signals that came before it, but only those that are still in the kernel's queue. */
static bool is_cancelled(pid_t tid, int signal) {
  return STOPPING & SIGNAL_BIT(signal) && proc_status(tid, "ShdPnd", 16) & SIGNAL_BIT(SIGCONT);
}

void send_again(int signal) {
  if (process_id && !is_cancelled(process_id, signal) && kill(process_id, signal) < 0 && errno != ESRCH) die("kill");
}

bool has_caught_signal(const struct thread *thread) {
  return thread->signal.si_signo && proc_status(thread->tid, "SigCgt", 16) & SIGNAL_BIT(thread->signal.si_signo);
}

/* The kernel unblocks SIGTRAP to raise it, and keeps no record of that. Programs block it by blocking everything, so a
 * thread that has the other faults blocked had this one blocked too, unless the signal's handler has survived. */
void restore_trap_mask(struct thread *thread) {
  static const uint64_t OTHERS = SIGNAL_BIT(SIGILL) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGFPE);
  static const uint64_t TRAP = SIGNAL_BIT(SIGTRAP);
  uint64_t mask = get_signal_mask(thread);
  if ((mask & (OTHERS | TRAP)) != OTHERS) return;
  if (!thread->blocks_trap) thread->blocks_trap = !(proc_status(thread->tid, "SigCgt", 16) & TRAP);
  if (thread->blocks_trap) set_signal_mask(thread, mask | TRAP);
}

bool will_requeue_signal(const struct thread *thread) {
  uint64_t bit = SIGNAL_BIT(thread->signal.si_signo);
  /* ptrace gives the mask that sigsuspend or ppoll will go back to, and /proc the one that is in force. */
  return get_signal_mask(thread) & bit && proc_status(thread->tid, "SigBlk", 16) & bit;
}

/* The thread stops again when SIGCONT comes, or when it is interrupted. */
static void await_continuation(struct thread *thread, int request) {
  if (ptrace(PTRACE_LISTEN, thread->tid, 0, 0) == 0) {
    thread_set_state(thread, THREAD_RUNNING);
    if (!thread->is_vfork_child) stand_in_set_stopped(true);
    return;
  }
  /* Only the stop of an interrupt can listen, and work that we did in the thread has ended that one. */
  thread_interrupt(thread);
  thread_resume(thread, request, 0);
}

void thread_deliver(struct thread *thread, int request) {
  int signal = thread->signal.si_signo;
  if (signal && is_cancelled(thread->tid, signal) && !has_caught_signal(thread)) signal = thread->signal.si_signo = 0;
  bool stays = request != PTRACE_DETACH;
  if (stays && !signal && thread->is_in_group_stop && obeys_group_stop) {
    await_continuation(thread, request);
    return;
  }
  if (thread->restart.state == RESTART_WAITING && has_caught_signal(thread)) thread->restart.state = RESTART_NONE;
  if (stays && interrupted_call_resume(thread) && request == PTRACE_CONT) request = PTRACE_SYSCALL;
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
