#include "call.h"

#include <elf.h>
#include <errno.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <time.h>

#include "children.h"
#include "memory.h"
#include "single-step.h"
#include "stops.h"
#include "util.h"

static int64_t now_ms(void) {
  struct timespec now;
  if (clock_gettime(CLOCK_MONOTONIC, &now) < 0) die("clock_gettime");
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Returns false if the deadline came before `tid` stopped or ended. */
static bool await_stop_until(pid_t tid, int64_t deadline) {
  sigset_t children;
  if (sigemptyset(&children) < 0 || sigaddset(&children, SIGCHLD) < 0) die("sigaddset");
  for (struct thread *thread, *any; (thread = thread_find(tid)) && thread->state == THREAD_RUNNING;) {
    int64_t left = deadline - now_ms();
    if (left <= 0) return false;
    if (absorb_next(false, &any)) continue;
    struct timespec patience = {left / 1000, left % 1000 * 1000000};
    if (sigtimedwait(&children, NULL, &patience) < 0 && errno != EAGAIN && errno != EINTR) die("sigtimedwait");
  }
  return true;
}

static enum call_outcome run_call(pid_t tid, const struct call *call) {
  int64_t deadline = now_ms() + call->time_limit_ms;
  for (struct thread *thread; (thread = thread_find(tid));) {
    if (thread->news == NEWS_EXEC) break;
    if (thread->signal.si_signo) return CALL_SIGNALLED;
    if (thread->news == NEWS_TRAP) return CALL_RETURNED;
    if (thread->vfork_child) {
      finish_vfork(thread);
      continue;
    }
    traps_arm_all(false);
    trap_arm(call->return_address, true);
    thread_resume(thread, PTRACE_CONT, 0);
    if (!await_stop_until(tid, deadline)) {
      halt_all();
      return thread_find(tid) ? CALL_TIMED_OUT : CALL_ENDED;
    }
  }
  return CALL_ENDED;
}

enum call_outcome call_function(struct thread *thread, struct call *call) {
  /* All the vector state, since a library function may clear the upper halves of the AVX registers. */
  static uint8_t vectors[16 << 10];
  struct iovec extended = {vectors, sizeof vectors};
  struct user_regs_struct general;
  struct thread before = *thread;
  pid_t tid = thread->tid;
  uintptr_t set = ptrace(PTRACE_GETREGSET, tid, NT_X86_XSTATE, &extended) == 0 ? NT_X86_XSTATE : NT_PRFPREG;
  bool had_trap = trap_is_at(call->return_address);
  if (!trace(PTRACE_GETREGSET, tid, set, (uintptr_t)&extended) || !get_registers(thread, &general)) return CALL_ENDED;
  if (!trap_insert(call->return_address)) return CALL_ENDED;

  uint64_t mask = hold_signals(thread);
  call->general.orig_rax = (uint64_t)-1; /* Or the kernel would restart the call that the thread was stopped in. */
  bool is_loaded =
      ptrace(PTRACE_SETREGS, tid, 0, &call->general) == 0 && ptrace(PTRACE_SETFPREGS, tid, 0, &call->floating) == 0;
  thread->news = NEWS_NONE;
  thread->signal.si_signo = 0;
  enum call_outcome outcome = is_loaded ? run_call(tid, call) : CALL_REFUSED;

  halt_all();
  if (!had_trap) trap_remove(call->return_address);
  traps_arm_all(true);
  if (outcome == CALL_ENDED || !(thread = thread_find(tid))) return CALL_ENDED;
  call->signal = thread->signal;
  get_registers(thread, &call->general);
  trace(PTRACE_GETFPREGS, tid, 0, (uintptr_t)&call->floating);
  set_registers(thread, &general);
  trace(PTRACE_SETREGSET, tid, set, (uintptr_t)&extended);
  set_signal_mask(thread, mask);
  *thread = before;
  return outcome;
}
