#include "run.h"

#include <errno.h>
#include <sys/ptrace.h>

#include "children.h"
#include "memory.h"
#include "output.h"
#include "single-step.h"
#include "stops.h"
#include "util.h"
#include "wire.h"

static enum { STOPPED, RUNNING, INTERRUPTED } phase;
static struct plan plan;

bool is_running(void) { return phase != STOPPED && process_id; }

/* Once the thread that was to run alone has ended, the others run: nothing else could ever happen. */
static bool may_run(const struct thread *thread) {
  return !plan.alone || plan.alone == thread->tid || !thread_find(plan.alone);
}

/* Decides whether a finished single step, or a signal in the way of the next one, is news. */
static void judge_step(struct thread *thread) {
  if (thread->tid != plan.stepping) {
    if (thread->news == NEWS_STEP) thread->news = NEWS_NONE;
  } else if (thread->news == NEWS_STEP) {
    struct user_regs_struct now;
    if (!get_registers(thread, &now)) return;
    if (trap_is_at(now.rip)) {
      thread->news = NEWS_TRAP;
    } else if (now.rip >= plan.start && now.rip < plan.end && now.rsp < plan.frame_top && plan.budget > 1) {
      plan.budget--;
      thread->news = NEWS_NONE;
    }
  } else if (!thread->news && thread->signal.si_signo) {
    thread->news = NEWS_STEP_BLOCKED;
  }
}

static void release(struct thread *thread) {
  int signal = thread->signal.si_signo;
  /* Work that we did in the thread since the signal arrived has replaced the kernel's record of it. */
  if (signal) trace(PTRACE_SETSIGINFO, thread->tid, 0, (uintptr_t)&thread->signal);
  thread->signal.si_signo = 0;
  thread_resume(thread, thread->tid == plan.stepping ? PTRACE_SINGLESTEP : PTRACE_CONT, signal);
}

static void release_all(void) {
  for (size_t i = 0; i < thread_count; i++) {
    if (threads[i]->state != THREAD_RUNNING && may_run(threads[i])) release(threads[i]);
  }
}

static void report_stop(void) {
  phase = STOPPED;
  output_drain();
  begin_message(EVENT_STOPPED);
  for (size_t i = 0; i < thread_count; i++) {
    struct thread *thread = threads[i];
    if (!thread->news) continue;
    bool has_arrived = thread->news == NEWS_TRAP || thread->news == NEWS_STEP;
    thread->reported_pc = has_arrived ? get_pc(thread) : 0;
    put_u32((uint32_t)thread->tid);
    put_u8((uint8_t)thread->news);
    put_u32((uint32_t)thread->signal.si_signo);
    put_u32((uint32_t)thread->signal.si_code);
    put_u64(has_arrived ? thread->reported_pc : (uintptr_t)thread->signal.si_addr);
    thread->news = NEWS_NONE;
  }
}

static struct thread *first_thread(bool (*test)(struct thread *)) {
  for (size_t i = 0; i < thread_count; i++) {
    if (test(threads[i])) return threads[i];
  }
  return NULL;
}

static bool is_in_vfork(struct thread *thread) { return thread->vfork_child != 0; }
static bool has_news(struct thread *thread) { return thread->news != NEWS_NONE; }

static bool must_pass_trap(struct thread *thread) {
  if (!thread->reported_pc || !may_run(thread)) return false;
  uint64_t pc = thread->reported_pc;
  thread->reported_pc = 0;
  return trap_is_at(pc) && get_pc(thread) == pc;
}

/* Stops every thread, and sees through the vforks that are under way. */
static void settle(void) {
  halt_all();
  for (struct thread *parent; (parent = first_thread(is_in_vfork)); halt_all()) finish_vfork(parent);
}

/* With all threads settled: reports their news, or else sets them going. */
static void proceed(void) {
  struct thread *stepping = thread_find(plan.stepping);
  if (stepping) judge_step(stepping);
  while (thread_count > 0 && (phase == RUNNING && !first_thread(has_news))) {
    struct thread *thread = first_thread(must_pass_trap);
    if (!thread) {
      release_all();
      return;
    }
    thread = pass_trap(thread);
    if (thread) judge_step(thread);
  }
  settle();
  /* With no thread left, the exit is on its way. */
  if (thread_count > 0) report_stop();
}

void run_start(struct plan wanted) {
  plan = wanted;
  phase = RUNNING;
  struct thread *stepping = thread_find(plan.stepping);
  if (stepping && !stepping->signal.si_signo) stepping->reported_pc = get_pc(stepping);
  proceed();
}

void run_suspend(void) {
  if (is_running()) settle();
}

void run_continue(void) {
  if (is_running()) proceed();
}

void run_interrupt(void) {
  if (!is_running()) return;
  phase = INTERRUPTED;
  run_suspend();
  run_continue();
}

void run_poll(void) {
  /* The bound lets requests in between the steps of a long range. */
  struct thread *thread;
  for (int turns = 0; turns < 256; turns++) {
    size_t threads_before = thread_count;
    if (!absorb_next(false, &thread)) return;
    if (!is_running()) continue;
    if (thread) judge_step(thread);
    if (thread && (thread->news || thread->vfork_child)) {
      settle();
      proceed();
    } else if (thread_count != threads_before) {
      release_all();
    } else if (thread) {
      release(thread);
    }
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
