#include "call.h"

#include <errno.h>
#include <sys/ptrace.h>
#include <time.h>

#include "../process/memory.h"
#include "../run/displaced-step.h"
#include "../run/interrupted-calls.h"
#include "../run/run.h"
#include "../run/signals.h"
#include "../run/single-step.h"
#include "../run/stops.h"
#include "../util.h"
#include "../watch/watch.h"
#include "call-signals.h"
#include "seccomp.h"

/* Older C libraries do not name this request. It stops at each system call, and then skips the call. */
enum { SKIP_SYSTEM_CALLS = 31 };

struct progress {
  pid_t tid;
  uint64_t return_address;
  int64_t deadline;
  /* If other threads run, the traps stay in, and the calling thread has to step over them. */
  bool others_run;
  bool is_confined, has_skipped_call;
  /* Whether the function has replaced the kernel's record of how to go on with the thread's own sleep. */
  bool has_slept;
};

/* The function may start a child and wait for it. */
static void run_vfork_children(void) {
  for (size_t i = 0; i < thread_count; i++) {
    if (!threads[i]->is_vfork_child || threads[i]->state == THREAD_RUNNING) continue;
    threads[i]->stop_event = STOP_NONE;
    thread_deliver(threads[i], PTRACE_SYSCALL);
  }
}

static bool is_busy(struct thread *thread) {
  return thread && (thread->state == THREAD_RUNNING || thread->vfork_child);
}

/* Returns false if the deadline came before the calling thread stopped or ended. */
static bool await_caller(const struct progress *progress) {
  static const int64_t SECOND = 1000000000;
  sigset_t children;
  if (sigemptyset(&children) < 0 || sigaddset(&children, SIGCHLD) < 0) die("sigaddset");
  for (struct thread *any;;) {
    if (progress->others_run) run_continue();
    else run_vfork_children();
    if (!is_busy(thread_find(progress->tid))) return true;
    int64_t left = progress->deadline - monotonic_ns();
    if (left <= 0) return false;
    if (handle_next_status(false, &any)) continue;
    struct timespec timeout = {left / SECOND, left % SECOND};
    if (sigtimedwait(&children, NULL, &timeout) < 0 && errno != EAGAIN && errno != EINTR) die("sigtimedwait");
  }
}

static void step_over_breakpoint(struct thread *thread) {
  pid_t tid = thread->tid;
  if (displaced_step(thread)) return;
  halt_user_code();
  if ((thread = thread_find(tid))) step_over_trap(thread);
}

static void resume_with_signal(struct thread *thread, int request) {
  int signal = thread->signal.si_signo;
  thread->signal.si_signo = 0;
  thread_resume(thread, request, signal);
}

static enum call_outcome run_call(struct progress *progress) {
  for (struct thread *thread; (thread = thread_find(progress->tid)) && thread->stop_event != STOP_EXEC;) {
    if (thread->signal.si_signo && call_signals_is_crash(thread)) return CALL_SIGNALLED;
    if (thread->stop_event == STOP_TRAP && get_pc(thread) == progress->return_address) return CALL_RETURNED;
    if (monotonic_ns() > progress->deadline && thread->state == THREAD_STOPPED) return CALL_TIMED_OUT;
    /* In a confined thread, even a step must not reach a system call. */
    if (thread->stop_event == STOP_TRAP && progress->is_confined && is_system_call_at(get_pc(thread)))
      return CALL_CONFINED;
    if (thread->stop_event == STOP_TRAP) {
      step_over_breakpoint(thread);
      continue;
    }
    if (progress->is_confined) progress->has_skipped_call |= thread->in_call;
    else call_signals_follow(thread);
    thread->stop_event = STOP_NONE;
    progress->has_slept |= thread->in_call && uses_restart_block(thread);
    resume_with_signal(thread, progress->is_confined ? SKIP_SYSTEM_CALLS : PTRACE_SYSCALL);
    if (!await_caller(progress)) return CALL_TIMED_OUT;
  }
  return CALL_ENDED;
}

/* Takes the thread out of the function, to the trap at the return address. A signal that the thread had waiting can be
 * delivered from the stop of a trap, and not from that of an interrupt. */
static struct thread *abandon(struct thread *thread, uint64_t return_address) {
  pid_t tid = thread->tid;
  struct registers registers;
  if (thread->vfork_child && kill(thread->vfork_child, SIGKILL) < 0 && errno != ESRCH) die("kill");
  for (struct thread *any; (thread = thread_find(tid)) && thread->vfork_child;) handle_next_status(true, &any);
  if (!thread || !(thread = halt_one(thread)) || thread->stop_event == STOP_EXEC || !get_registers(thread, &registers))
    return NULL;
  if (thread->vfork_child) return abandon(thread, return_address);
  registers_set_pc(&registers, return_address);
  syscall_cancel(&registers);
  set_registers(thread, &registers);
  do {
    if (thread->signal.si_signo && call_signals_is_crash(thread)) thread->signal.si_signo = 0;
    thread->stop_event = STOP_NONE;
    resume_with_signal(thread, PTRACE_CONT);
  } while ((thread = await_stop(tid)) && thread->stop_event != STOP_TRAP && thread->stop_event != STOP_EXEC &&
           !is_fault(&thread->signal));
  return thread && thread->stop_event != STOP_EXEC ? thread : NULL;
}

/* Runs the function in a thread that has been prepared for it. */
static enum call_outcome run_function(struct thread *thread, struct progress *progress) {
  progress->is_confined = !seccomp_suspend(thread);
  if (!progress->others_run) traps_arm_all(false);
  trap_arm(progress->return_address, true);
  enum call_outcome outcome = run_call(progress);
  thread = thread_find(progress->tid);
  if (thread && outcome == CALL_TIMED_OUT && !abandon(thread, progress->return_address)) outcome = CALL_ENDED;
  if (!progress->others_run) {
    halt_all();
    traps_arm_all(true);
  }
  if ((thread = thread_find(progress->tid))) seccomp_restore(thread);
  return progress->has_skipped_call && outcome != CALL_ENDED ? CALL_CONFINED : outcome;
}

static enum call_outcome call_and_restore(struct thread *thread, struct call *call, bool others_run) {
  static struct extended_state extended;
  struct registers general;
  pid_t tid = thread->tid;
  bool had_trap = trap_is_at(call->return_address);
  if (!check_ptrace(extended_state_save(tid, &extended)) || !get_registers(thread, &general)) return CALL_ENDED;
  if (!trap_insert(call->return_address)) return CALL_ENDED;

  struct thread before = *thread;
  call_signals_begin(thread);
  syscall_cancel(&call->general);
  bool is_loaded = registers_write(tid, &call->general) && float_registers_write(tid, &call->floating);
  thread->has_registers = false;
  thread->stop_event = STOP_NONE;
  thread->signal.si_signo = 0;
  struct progress progress = {
      .tid = tid,
      .return_address = call->return_address,
      .deadline = monotonic_ns() + call->time_limit_ms * 1000000ll,
      .others_run = others_run,
  };
  enum call_outcome outcome = is_loaded ? run_function(thread, &progress) : CALL_REFUSED;

  if (!had_trap) trap_remove(call->return_address);
  if (outcome == CALL_ENDED || !(thread = thread_find(tid))) return CALL_ENDED;
  call->signal = thread->signal;
  get_registers(thread, &call->general);
  check_ptrace(float_registers_read(tid, &call->floating));
  set_registers(thread, &general);
  check_ptrace(extended_state_restore(tid, &extended));
  *thread = before;
  if (progress.has_slept) interrupted_call_lose_restart_block(thread);
  call_signals_end(thread, outcome != CALL_RETURNED);
  return outcome;
}

enum call_outcome call_function(struct thread *thread, struct call *call) {
  pid_t tid = thread->tid;
  /* The function must not set off a watch, and what other threads do must. */
  bool others_run = is_running() && watch_count == 0;
  if (others_run) run_lift_patches();
  else run_suspend();
  watches_are_muted = true;
  thread = thread_find(tid);
  enum call_outcome outcome = thread ? call_and_restore(thread, call, others_run) : CALL_ENDED;
  watches_are_muted = false;
  watches_refresh();
  run_continue();
  return outcome;
}
