#include "run.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/ptrace.h>

#include "../breakpoints/trap-conditions.h"
#include "../children/vfork.h"
#include "../io/report.h"
#include "../patches/fault-actions.h"
#include "../patches/generated-code.h"
#include "../patches/patches.h"
#include "../process/memory.h"
#include "../process/proc.h"
#include "../util.h"
#include "../watch/page-watch.h"
#include "../watch/pages.h"
#include "../watch/watch.h"
#include "displaced-step.h"
#include "interrupted-calls.h"
#include "signals.h"
#include "single-step.h"
#include "stops.h"

/* In SOME_HELD the engine is looking at the threads of the last report. Newer events wait until it resumes them. */
static enum { ALL_STOPPED, RUNNING, SOME_HELD } phase;
static struct plan plan;

bool is_running(void) { return phase != ALL_STOPPED && process_id; }
bool has_reported(void) { return phase != RUNNING || !process_id; }

bool is_engine_behind(void) {
  struct thread *leader = thread_find(process_id);
  return leader && leader->stop_event == STOP_EXEC;
}

static bool has_stop_event(struct thread *thread) { return thread->stop_event != STOP_NONE; }

static bool may_run(struct thread *thread) {
  if (thread->is_held || thread->stop_event || thread->has_watch_hit || thread->vfork_child) return false;
  /* Once the thread that was to run alone has ended, the others run: nothing else could ever happen. */
  return !plan.alone || plan.alone == thread->tid || thread->is_vfork_child || !thread_find(plan.alone);
}

static bool is_ready(struct thread *thread) { return thread->state != THREAD_RUNNING && may_run(thread); }

/* Decides whether the engine is to hear of a finished single step, or of a signal in the way of the next one. */
static void screen_step(struct thread *thread) {
  struct registers now;
  if (thread->stop_event == STOP_NONE && thread->signal.si_signo) {
    thread->stop_event = STOP_STEP_BLOCKED;
    thread->is_step_overdue = true;
  }
  if (thread->stop_event != STOP_STEP || !get_registers(thread, &now)) return;
  uint64_t pc = registers_pc(&now);
  if (trap_is_at(pc)) {
    thread->stop_event = STOP_TRAP;
  } else if (pc >= plan.start && pc < plan.end && registers_sp(&now) < plan.frame_top && plan.budget > 1) {
    plan.budget--;
    thread->stop_event = STOP_NONE;
  }
}

/* Clears a stop event that the engine need not hear of. */
static void screen_event(struct thread *thread) {
  if (thread->is_vfork_child) {
    if (thread->stop_event == STOP_TRAP) thread->reported_pc = get_pc(thread);
    thread->stop_event = STOP_NONE;
  } else if (thread->tid == plan.stepping) {
    screen_step(thread);
  } else if (thread->stop_event == STOP_STEP) {
    thread->stop_event = STOP_NONE;
  } else if (thread->stop_event == STOP_TRAP) {
    condition_check(thread, phase != SOME_HELD);
  }
}

static bool has_stopped_in_buffer(struct thread *thread) {
  return thread->state != THREAD_RUNNING && is_in_displaced_buffer(thread);
}

static void leave_displaced_buffers(void) {
  for (struct thread *thread; (thread = first_thread(has_stopped_in_buffer));) leave_displaced_buffer(thread);
}

static void screen_events(void) {
  leave_displaced_buffers();
  fault_actions_repair();
  for (size_t i = 0; i < thread_count; i++) {
    if (threads[i]->state != THREAD_RUNNING && !threads[i]->is_held) screen_event(threads[i]);
  }
}

static bool calls_for_halt(struct thread *thread) {
  switch (thread->stop_event) {
    case STOP_TRAP: return trap_halts(get_pc(thread));
    case STOP_MATCH: return condition_halts(get_pc(thread));
    default: return thread->stop_event == STOP_SIGNAL || thread->stop_event == STOP_EXEC;
  }
}

static void halt(void) {
  halt_all();
  leave_displaced_buffers();
  fault_actions_repair();
  patches_lift();
  page_watch_suspend();
}

static void stop(void) {
  halt();
  /* With no thread left, the exit is on its way. */
  if (thread_count == 0) return;
  phase = ALL_STOPPED;
  screen_events();
  traps_forget_removed();
  watches_compare(threads[0]->tid, WATCH_UNSEEN);
  report_stop(true, plan.pages, plan.page_count);
}

static void release(struct thread *thread) {
  thread->reported_pc = 0;
  enter_copy_if_replaced(thread);
  thread_deliver(thread, page_watch_prepare(thread, thread->tid == plan.stepping));
}

/* Stepping over a trap blocks signals, so we also use it for a step that a fast timer's signals keep putting off. */
static bool must_step_over_trap(struct thread *thread) {
  uint64_t pc = thread->reported_pc;
  if (!pc || !is_ready(thread)) return false;
  bool is_overdue = thread->is_step_overdue && thread->tid == plan.stepping;
  return (trap_is_at(pc) || is_overdue) && get_pc(thread) == pc && !will_restart_call(thread);
}

static bool needs_page_watch_work(struct thread *thread) {
  return is_ready(thread) && (!page_watch_lets_run(thread) || must_step_over_trap(thread));
}

/* Takes a thread past the trap that it stands at. Returns false if the other threads have to stand still for that. */
static bool pass(struct thread *thread, bool is_alone) {
  uint64_t pc = thread->reported_pc;
  thread->reported_pc = 0;
  if (thread->tid == plan.stepping) thread->is_step_overdue = false;
  bool runs_freely = !is_alone && thread->tid != plan.stepping && !thread->signal.si_signo;
  if (runs_freely && (enter_copy_of_trap(thread) || enter_displaced_buffer(thread))) {
    release(thread);
  } else if (is_alone || (running_count == 0 && !patches_are_armed())) {
    step_over_trap(thread);
  } else if (!displaced_step(thread)) {
    thread->reported_pc = pc;
    return false;
  }
  return true;
}

/* Does what the stopped threads need before they can run. Returns false if all threads are to stop instead. */
static bool prepare_threads(void) {
  for (bool is_user_code_halted = false;;) {
    if (is_user_code_halted) halt_user_code();
    screen_events();
    if (phase == RUNNING && (watch_hits == HITS_HALTING || first_thread(calls_for_halt))) return false;
    if (phase == RUNNING && !plan.stepping && !is_user_code_halted && patches_want_arming()) {
      halt();
      patches_arm();
    } else if (!is_user_code_halted && pages_exist() && first_thread(needs_page_watch_work)) {
      is_user_code_halted = true;
    } else if (!is_user_code_halted || !page_watch_serve_one(may_run)) {
      struct thread *thread = first_thread(must_step_over_trap);
      if (!thread) return true;
      if (!pass(thread, is_user_code_halted)) is_user_code_halted = true;
    }
  }
}

/* Resumes the threads that may run, and reports those that have a stop event. */
static void proceed(void) {
  if (!prepare_threads()) {
    stop();
    return;
  }
  if (phase == RUNNING) conditions_lend_skips();
  for (size_t i = 0; i < thread_count; i++) {
    if (is_ready(threads[i])) release(threads[i]);
  }
  if (phase != RUNNING || (!watch_hits && !first_thread(has_stop_event))) return;
  if (running_count == 0) {
    stop();
  } else {
    phase = SOME_HELD;
    report_stop(false, plan.pages, plan.page_count);
  }
}

/* Another thread may be about to give all threads a seccomp filter that punishes `restart_syscall`. So we first resume
 * the threads that go on with a sleep, and wait until each has had a time slice. */
static void resume_sleepers(void) {
  enum { TIMEOUT_NS = 100000000 };
  uint64_t *slices = resize(NULL, thread_count, sizeof *slices);
  for (size_t i = 0; i < thread_count; i++) {
    struct thread *thread = threads[i];
    bool sleeps = is_ready(thread) && thread->tid != plan.stepping && will_resume_sleep(thread);
    slices[i] = sleeps ? proc_time_slices(thread->tid) : 0;
    if (slices[i]) release(thread);
  }
  int64_t deadline = monotonic_ns() + TIMEOUT_NS;
  for (size_t i = 0; i < thread_count; i++) {
    while (slices[i] && proc_time_slices(threads[i]->tid) == slices[i] && monotonic_ns() < deadline) sched_yield();
  }
  free(slices);
}

void run_start(struct plan wanted) {
  if (wanted.stepping) run_lift_patches();
  struct thread *stepping = thread_find(wanted.stepping);
  bool was_seen = stepping && (phase == ALL_STOPPED || stepping->is_held);
  if (was_seen && !stepping->stop_event && !stepping->signal.si_signo) stepping->reported_pc = get_pc(stepping);
  if (phase == ALL_STOPPED) watches_refresh();
  for (size_t i = 0; i < thread_count; i++) threads[i]->is_held = false;
  plan = wanted;
  if (phase == ALL_STOPPED && thread_count > 1 && !pages_exist()) resume_sleepers();
  phase = RUNNING;
  proceed();
}

void run_interrupt(void) {
  override_group_stop();
  if (is_running() && phase == RUNNING) stop();
}

void run_halt(void) {
  if (is_running() && phase == SOME_HELD) stop();
}

struct thread *run_hold(pid_t tid) {
  struct thread *thread = has_reported() ? thread_find(tid) : NULL;
  if (!thread || thread->is_vfork_child) return NULL;
  thread->is_held = phase == SOME_HELD;
  if (thread->state == THREAD_STOPPED) return thread;
  halt_one(thread);
  leave_displaced_buffers();
  run_continue();
  return thread_find(tid);
}

void run_suspend(void) {
  if (is_running()) halt();
}

void run_lift_patches(void) {
  if (patches_are_armed()) halt();
}

void run_continue(void) {
  if (is_running()) proceed();
}

void run_stop_quietly(void) {
  halt();
  phase = ALL_STOPPED;
}

static bool has_left_call(struct thread *thread) { return thread->resumed_by == PTRACE_SYSCALL && !thread->in_call; }

/* When a thread has just stopped, looks for changes that neither a debug register nor a fault has reported. */
static void compare_watches(struct thread *thread) {
  pid_t tid = thread->tid;
  if (pages_exist() && !pages_are_protected()) watches_compare_pages(tid);
  if (!has_left_call(thread) || !register_watches_changed()) return;
  /* Another thread's write may be about to fire a debug register, so we collect those stops before we blame the
   * call. */
  halt_user_code();
  watches_compare(tid, WATCH_SYSTEM_CALL);
}

/* A thread that we have just resumed often stops again within microseconds. Waking the helper from a sleep would take
 * about as long again, so we spin for a moment. */
static bool spin_for_status(pid_t likely, struct thread **stopped) {
  enum { SPIN_NS = 60000 };
  for (int64_t end = monotonic_ns() + SPIN_NS; !handle_likely_status(likely, stopped); sched_yield()) {
    if (phase != RUNNING || !process_id || monotonic_ns() > end) return false;
  }
  return true;
}

void run_poll(void) {
  struct thread *thread;
  pid_t last = 0;
  /* The bound lets requests in between the steps of a long range. */
  for (int turns = 0; turns < 256; turns++) {
    if (!spin_for_status(is_running() ? last : 0, &thread)) return;
    last = thread ? thread->tid : 0;
    if (is_running() && thread) compare_watches(thread);
    run_continue();
  }
  if (raise(SIGCHLD) != 0) die("raise");
}

void run_kill(void) {
  vfork_kill_all();
  if (process_id && kill(process_id, SIGKILL) < 0 && errno != ESRCH) die("kill");
  for (struct thread *stopped; process_id;) {
    handle_next_status(true, &stopped);
    if (stopped) thread_resume(stopped, PTRACE_CONT, 0);
  }
}
