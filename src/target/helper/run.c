#include "run.h"

#include <errno.h>
#include <sys/ptrace.h>

#include "children.h"
#include "filters.h"
#include "guard.h"
#include "memory.h"
#include "pages.h"
#include "report.h"
#include "single-step.h"
#include "stops.h"
#include "util.h"
#include "watch.h"

static enum { STOPPED, RUNNING, INTERRUPTED } phase;
static struct plan plan;

bool is_running(void) { return phase != STOPPED && process_id; }

/* Once the thread that was to run alone has ended, the others run: nothing else could ever happen. */
static bool may_run(struct thread *thread) {
  return !plan.alone || plan.alone == thread->tid || !thread_find(plan.alone);
}

/* Decides whether a finished single step, or a signal in the way of the next one, is news. */
static void judge_step(struct thread *thread) {
  struct user_regs_struct now;
  if (thread->news == NEWS_NONE && thread->signal.si_signo) thread->news = NEWS_STEP_BLOCKED;
  if (thread->news != NEWS_STEP || !get_registers(thread, &now)) return;
  if (trap_is_at(now.rip)) {
    thread->news = NEWS_TRAP;
  } else if (now.rip >= plan.start && now.rip < plan.end && now.rsp < plan.frame_top && plan.budget > 1) {
    plan.budget--;
    thread->news = NEWS_NONE;
  }
}

/* Clears the news that the engine need not hear. */
static void judge(struct thread *thread, bool goes_on_at_once) {
  if (thread->tid == plan.stepping) judge_step(thread);
  else if (thread->news == NEWS_STEP) thread->news = NEWS_NONE;
  else if (thread->news == NEWS_TRAP) filter_judge(thread, goes_on_at_once);
}

static void release(struct thread *thread) {
  thread_deliver(thread, guard_prepare(thread, thread->tid == plan.stepping));
}

static void release_all(void) {
  for (size_t i = 0; i < thread_count; i++) {
    if (threads[i]->state != THREAD_RUNNING && may_run(threads[i])) release(threads[i]);
  }
}

static bool is_in_vfork(struct thread *thread) { return thread->vfork_child != 0; }
static bool has_news(struct thread *thread) { return thread->news != NEWS_NONE; }
static bool has_stopped_in_pad(struct thread *thread) { return thread->state != THREAD_RUNNING && is_in_pad(thread); }

static bool must_pass_trap(struct thread *thread) {
  if (!thread->reported_pc || thread->state == THREAD_RUNNING || !may_run(thread)) return false;
  uint64_t pc = thread->reported_pc;
  thread->reported_pc = 0;
  return trap_is_at(pc) && get_pc(thread) == pc;
}

/* Stops the threads, brings them out of pads, and sees through the vforks that are under way. */
static void settle(void (*halt)(void)) {
  halt();
  for (struct thread *thread; (thread = first_thread(has_stopped_in_pad));) leave_pad(thread);
  for (struct thread *parent; (parent = first_thread(is_in_vfork)); halt()) finish_vfork(parent);
}

static bool is_stop_due(void) {
  for (size_t i = 0; i < thread_count; i++) {
    if (threads[i]->state != THREAD_RUNNING) judge(threads[i], false);
  }
  return phase != RUNNING || watch_was_hit || first_thread(has_news);
}

static void stop(void) {
  settle(halt_all);
  guard_lift();
  /* With no thread left, the exit is on its way. */
  if (thread_count == 0) return;
  is_stop_due();
  watches_compare(threads[0]->tid, WATCH_UNSEEN);
  phase = STOPPED;
  report_stop(plan.pages, plan.page_count);
}

/* Does what needs all user code to stand still. Then reports the threads' news, or else sets them going. */
static void proceed(void) {
  for (struct thread *thread;;) {
    settle(halt_user_code);
    if (thread_count == 0 || is_stop_due()) break;
    if (guard_work(may_run)) continue;
    if (!(thread = first_thread(must_pass_trap))) {
      release_all();
      return;
    }
    pass_trap(thread);
  }
  stop();
}

void run_start(struct plan wanted) {
  plan = wanted;
  phase = RUNNING;
  struct thread *stepping = thread_find(plan.stepping);
  if (stepping && !stepping->signal.si_signo) stepping->reported_pc = get_pc(stepping);
  watches_refresh();
  proceed();
}

void run_suspend(void) {
  if (!is_running()) return;
  settle(halt_all);
  guard_lift();
}

void run_continue(void) {
  if (is_running()) proceed();
}

void run_stop_quietly(void) {
  settle(halt_all);
  guard_lift();
  phase = STOPPED;
}

void run_interrupt(void) {
  if (!is_running()) return;
  phase = INTERRUPTED;
  stop();
}

/* Whether a thread that has just stopped can go on without the others having to wait. */
static bool can_go_on(struct thread *thread) {
  if (pages_exist() && !pages_are_closed()) watches_compare(thread->tid, WATCH_UNSEEN);
  bool is_free = !watch_was_hit && !thread->vfork_child && guard_is_content(thread);
  if (thread->signal.si_signo && is_in_pad(thread)) return false;
  judge(thread, is_free && !pages_exist());
  return is_free && !thread->news && !thread->reported_pc;
}

/* Another thread's write may be about to fire its register, so the system call is blamed only once those are in. */
static void blame_system_call(struct thread *thread) {
  pid_t tid = thread->tid;
  settle(halt_user_code);
  watches_compare(tid, WATCH_SYSTEM_CALL);
  proceed();
}

static bool has_left_call(struct thread *thread) { return thread->resumed_by == PTRACE_SYSCALL && !thread->in_call; }
static bool is_held_up(struct thread *thread) { return thread->state != THREAD_RUNNING && may_run(thread); }

void run_poll(void) {
  /* The bound lets requests in between the steps of a long range. */
  struct thread *thread;
  pid_t last = 0;
  for (int turns = 0; turns < 256; turns++) {
    size_t threads_before = thread_count;
    if (!absorb_likely(is_running() ? last : 0, &thread)) return;
    last = thread ? thread->tid : 0;
    if (!is_running()) continue;
    if (thread && has_left_call(thread) && register_watches_changed()) blame_system_call(thread);
    else if (thread && !can_go_on(thread)) proceed();
    else if ((pages_exist() || plan.alone) && thread_count != threads_before) proceed();
    else if (thread_count > threads_before) release_all();
    else if (thread) release(thread);
    /* Work that was done in one thread may have taken in another's stop. */
    if (pages_exist() && is_running() && first_thread(is_held_up)) proceed();
  }
  if (raise(SIGCHLD) != 0) die("raise");
}

void run_kill(void) {
  if (process_id && kill(process_id, SIGKILL) < 0 && errno != ESRCH) die("kill");
  for (struct thread *stopped; process_id;) {
    absorb_next(true, &stopped);
    if (stopped) thread_resume(stopped, PTRACE_CONT, 0);
  }
}
