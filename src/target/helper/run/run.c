#include "run.h"

#include <errno.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/ptrace.h>

#include "interrupted-calls.h"
#include "displaced-step.h"
#include "../breakpoints/trap-conditions.h"
#include "../watch/page-watch.h"
#include "../process/memory.h"
#include "../watch/pages.h"
#include "../process/proc.h"
#include "../io/report.h"
#include "signals.h"
#include "single-step.h"
#include "stops.h"
#include "../util.h"
#include "../children/vfork.h"
#include "../watch/watch.h"

/* In SOME_HELD the engine is looking at the threads of the last report. Newer news waits until it resumes them. */
static enum { ALL_STOPPED, RUNNING, SOME_HELD } phase;
static struct plan plan;

bool is_running(void) { return phase != ALL_STOPPED && process_id; }
bool has_reported(void) { return phase != RUNNING || !process_id; }

bool is_engine_behind(void) {
  struct thread *leader = thread_find(process_id);
  return leader && leader->news == NEWS_EXEC;
}

static bool has_news(struct thread *thread) { return thread->news != NEWS_NONE; }

static bool may_run(struct thread *thread) {
  if (thread->is_held || thread->news || thread->has_watch_hit || thread->vfork_child) return false;
  /* Once the thread that was to run alone has ended, the others run: nothing else could ever happen. */
  return !plan.alone || plan.alone == thread->tid || thread->is_vfork_child || !thread_find(plan.alone);
}

static bool is_ready(struct thread *thread) { return thread->state != THREAD_RUNNING && may_run(thread); }

/* Decides whether a finished single step, or a signal in the way of the next one, is news. */
static void judge_step(struct thread *thread) {
  struct user_regs_struct now;
  if (thread->news == NEWS_NONE && thread->signal.si_signo) {
    thread->news = NEWS_STEP_BLOCKED;
    thread->is_step_overdue = true;
  }
  if (thread->news != NEWS_STEP || !get_registers(thread, &now)) return;
  if (trap_is_at(now.rip)) {
    thread->news = NEWS_TRAP;
  } else if (now.rip >= plan.start && now.rip < plan.end && now.rsp < plan.frame_top && plan.budget > 1) {
    plan.budget--;
    thread->news = NEWS_NONE;
  }
}

/* Clears the news that the engine need not hear. */
static void judge(struct thread *thread) {
  if (thread->is_vfork_child) {
    if (thread->news == NEWS_TRAP) thread->reported_pc = get_pc(thread);
    thread->news = NEWS_NONE;
  } else if (thread->tid == plan.stepping) {
    judge_step(thread);
  } else if (thread->news == NEWS_STEP) {
    thread->news = NEWS_NONE;
  } else if (thread->news == NEWS_TRAP) {
    filter_judge(thread, phase != SOME_HELD);
  }
}

static bool has_stopped_in_pad(struct thread *thread) { return thread->state != THREAD_RUNNING && is_in_pad(thread); }

static void leave_pads(void) {
  for (struct thread *thread; (thread = first_thread(has_stopped_in_pad));) leave_pad(thread);
}

static void judge_all(void) {
  leave_pads();
  for (size_t i = 0; i < thread_count; i++) {
    if (threads[i]->state != THREAD_RUNNING && !threads[i]->is_held) judge(threads[i]);
  }
}

static bool calls_for_halt(struct thread *thread) {
  switch (thread->news) {
    case NEWS_TRAP: return trap_halts(get_pc(thread));
    case NEWS_MATCH: return filter_halts(get_pc(thread));
    default: return thread->news == NEWS_SIGNAL || thread->news == NEWS_EXEC;
  }
}

static void halt(void) {
  halt_all();
  leave_pads();
  guard_lift();
}

static void stop(void) {
  halt();
  /* With no thread left, the exit is on its way. */
  if (thread_count == 0) return;
  phase = ALL_STOPPED;
  judge_all();
  traps_forget_removed();
  watches_compare(threads[0]->tid, WATCH_UNSEEN);
  report_stop(true, plan.pages, plan.page_count);
}

static void release(struct thread *thread) {
  thread->reported_pc = 0;
  thread_deliver(thread, guard_prepare(thread, thread->tid == plan.stepping));
}

/* Passing a trap holds signals back, which is also what lets a step get ahead of a fast timer. */
static bool must_pass_trap(struct thread *thread) {
  uint64_t pc = thread->reported_pc;
  if (!pc || !is_ready(thread)) return false;
  bool is_overdue = thread->is_step_overdue && thread->tid == plan.stepping;
  return (trap_is_at(pc) || is_overdue) && get_pc(thread) == pc && !will_restart_call(thread);
}

static bool needs_guard(struct thread *thread) {
  return is_ready(thread) && (!guard_is_content(thread) || must_pass_trap(thread));
}

/* Takes a thread past the trap that it stands at. Returns false if the other threads have to stand still for that. */
static bool pass(struct thread *thread, bool is_alone) {
  uint64_t pc = thread->reported_pc;
  thread->reported_pc = 0;
  if (thread->tid == plan.stepping) thread->is_step_overdue = false;
  if (!is_alone && thread->tid != plan.stepping && !thread->signal.si_signo && enter_pad(thread)) {
    release(thread);
  } else if (is_alone || running_count == 0) {
    pass_trap(thread);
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
    judge_all();
    if (phase == RUNNING && (watch_hits == HITS_HALTING || first_thread(calls_for_halt))) return false;
    if (!is_user_code_halted && pages_exist() && first_thread(needs_guard)) {
      is_user_code_halted = true;
    } else if (!is_user_code_halted || !guard_work(may_run)) {
      struct thread *thread = first_thread(must_pass_trap);
      if (!thread) return true;
      if (!pass(thread, is_user_code_halted)) is_user_code_halted = true;
    }
  }
}

/* Sets going the threads that may run, and reports those that have news. */
static void proceed(void) {
  if (!prepare_threads()) {
    stop();
    return;
  }
  for (size_t i = 0; i < thread_count; i++) {
    if (is_ready(threads[i])) release(threads[i]);
  }
  if (phase != RUNNING || (!watch_hits && !first_thread(has_news))) return;
  if (running_count == 0) {
    stop();
  } else {
    phase = SOME_HELD;
    report_stop(false, plan.pages, plan.page_count);
  }
}

/* Another thread may be about to give all threads a seccomp filter that punishes `restart_syscall`. So those that go on
 * with a sleep are set going first, and have had a processor before any other runs. */
static void resume_sleepers(void) {
  enum { PATIENCE_NS = 100000000 };
  uint64_t *turns = resize(NULL, thread_count, sizeof *turns);
  for (size_t i = 0; i < thread_count; i++) {
    struct thread *thread = threads[i];
    bool sleeps = is_ready(thread) && thread->tid != plan.stepping && will_resume_sleep(thread);
    turns[i] = sleeps ? proc_turns(thread->tid) : 0;
    if (turns[i]) release(thread);
  }
  int64_t deadline = monotonic_ns() + PATIENCE_NS;
  for (size_t i = 0; i < thread_count; i++) {
    while (turns[i] && proc_turns(threads[i]->tid) == turns[i] && monotonic_ns() < deadline) sched_yield();
  }
  free(turns);
}

void run_start(struct plan wanted) {
  struct thread *stepping = thread_find(wanted.stepping);
  bool was_seen = stepping && (phase == ALL_STOPPED || stepping->is_held);
  if (was_seen && !stepping->news && !stepping->signal.si_signo) stepping->reported_pc = get_pc(stepping);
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
  leave_pads();
  run_continue();
  return thread_find(tid);
}

void run_suspend(void) {
  if (is_running()) halt();
}

void run_continue(void) {
  if (is_running()) proceed();
}

void run_stop_quietly(void) {
  halt();
  phase = ALL_STOPPED;
}

static bool has_left_call(struct thread *thread) { return thread->resumed_by == PTRACE_SYSCALL && !thread->in_call; }

/* Looks for the changes that neither a debug register nor a fault has told of, in a thread that has just stopped. */
static void compare_watches(struct thread *thread) {
  pid_t tid = thread->tid;
  if (pages_exist() && !pages_are_closed()) page_watches_compare(tid);
  if (!has_left_call(thread) || !register_watches_changed()) return;
  /* Another thread's write may be about to fire its register, so the system call is blamed only once those are in. */
  halt_user_code();
  watches_compare(tid, WATCH_SYSTEM_CALL);
}

/* A thread that has just been set going often stops again within microseconds. Waking us from a sleep for that would
 * take about as long again, so we stay awake for a moment. */
static bool absorb_soon(pid_t likely, struct thread **stopped) {
  enum { MOMENT_NS = 60000 };
  for (int64_t end = monotonic_ns() + MOMENT_NS; !absorb_likely(likely, stopped); sched_yield()) {
    if (phase != RUNNING || !process_id || monotonic_ns() > end) return false;
  }
  return true;
}

void run_poll(void) {
  struct thread *thread;
  pid_t last = 0;
  /* The bound lets requests in between the steps of a long range. */
  for (int turns = 0; turns < 256; turns++) {
    if (!absorb_soon(is_running() ? last : 0, &thread)) return;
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
    absorb_next(true, &stopped);
    if (stopped) thread_resume(stopped, PTRACE_CONT, 0);
  }
}
