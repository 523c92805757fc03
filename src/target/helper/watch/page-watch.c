#include "page-watch.h"

#include <sched.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>

#include "../call/seccomp.h"
#include "../io/wire.h"
#include "../process/memory.h"
#include "../process/proc.h"
#include "../run/interrupted-calls.h"
#include "../run/signals.h"
#include "../run/single-step.h"
#include "../run/stops.h"
#include "page-watch-calls.h"
#include "pages.h"
#include "watch.h"

/* Older C libraries do not name these. */
static const int GET_RSEQ_CONFIGURATION = 0x420f, RSEQ_UNREGISTER = 1;

static bool has_reported_blindness, may_protect;

bool page_watch_may_protect(void) { return may_protect; }
void page_watch_check_seccomp(struct thread *stopped) { may_protect = seccomp_spares_all(stopped); }

void page_watch_check_rseq(struct thread *thread) {
  struct rseq_area *area = &thread->suspended_rseq, found = {0};
  uint64_t result;
  if (!area->address && ptrace(GET_RSEQ_CONFIGURATION, thread->tid, sizeof found, &found) < 0) return;
  if (found.address && pages_overlap(found.address, found.size)) {
    *area = found;
    inject_system_call(thread,
                       (uint64_t[7]){SYS_rseq, found.address, found.size, (uint64_t)RSEQ_UNREGISTER, found.signature},
                       &result);
  } else if (area->address && !pages_overlap(area->address, area->size)) {
    found = *area;
    area->address = 0;
    inject_system_call(thread, (uint64_t[7]){SYS_rseq, found.address, found.size, 0, found.signature}, &result);
  }
}

void page_watch_update(void) {
  pages_choose();
  has_reported_blindness = false;
  if (pages_exist() && thread_count > 0) page_watch_check_seccomp(threads[0]);
  for (size_t i = 0; i < thread_count; i++) page_watch_check_rseq(threads[i]);
}

void page_watch_forget(void) { pages_forget(); }

void page_watch_restore_mask(struct thread *thread) {
  if (thread->segv == SEGV_UNBLOCKED_BY_US) set_signal_mask(thread, get_signal_mask(thread) | SIGNAL_BIT(SIGSEGV));
  thread->segv = SEGV_UNCHECKED;
}

/* A fault while SIGSEGV is blocked makes the kernel throw the program's handler away. */
static void unblock_faults(struct thread *thread) {
  if (thread->segv != SEGV_UNCHECKED || thread->in_call) return;
  uint64_t mask = get_signal_mask(thread);
  thread->segv = mask & SIGNAL_BIT(SIGSEGV) ? SEGV_UNBLOCKED_BY_US : SEGV_UNBLOCKED;
  if (thread->segv == SEGV_UNBLOCKED_BY_US) set_signal_mask(thread, mask & ~SIGNAL_BIT(SIGSEGV));
}

void page_watch_suspend(void) {
  struct thread *usable = pages_exist() ? first_thread(is_usable) : NULL;
  if (!usable) return;
  pages_unprotect(usable);
  pages_mark_stale();
  for (size_t i = 0; i < thread_count; i++) {
    /* A fault or a system call that was waiting will happen again when the thread runs. */
    threads[i]->need = NEEDS_NOTHING;
    page_watch_restore_mask(threads[i]);
  }
}

bool page_watch_claims_fault(struct thread *thread, const siginfo_t *signal) {
  uint64_t address = (uintptr_t)signal->si_addr;
  if (signal->si_signo != SIGSEGV || signal->si_code != SEGV_ACCERR) return false;
  if (!pages_are_protected() || !pages_overlap(address, 1)) return false;
  thread->need = NEEDS_INSTRUCTION;
  thread->fault_address = address;
  /* If a trap is there, it has been hit already. */
  thread->reported_pc = thread->displaced_buffer ? 0 : get_pc(thread);
  return true;
}

static bool sleeps_on_watched_page(struct thread *thread) {
  return thread->need == NEEDS_CALL && thread->state == THREAD_RUNNING;
}

static bool should_protect(void) {
  return may_protect && !pages_are_protected() && !first_thread(sleeps_on_watched_page);
}

static bool has_handled_signal(struct thread *thread) {
  return !(thread->reported_pc && trap_is_at(thread->reported_pc)) && has_caught_signal(thread);
}

bool page_watch_lets_run(struct thread *thread) {
  if (!pages_exist()) return true;
  return thread->need == NEEDS_NOTHING && !thread->signal.si_signo && !should_protect();
}

static void run_faulting_instruction(struct thread *thread) {
  struct registers before, after;
  struct access access = {.address = thread->fault_address};
  thread->need = NEEDS_NOTHING;
  thread->reported_pc = 0;
  if (!get_registers(thread, &before)) return;
  access.pc = registers_pc(&before);
  bool repeats = repeated_instruction_length(registers_pc(&before)) > 0;
  thread = step_over_trap(thread);
  if (!thread || thread->stop_event != STOP_STEP || !get_registers(thread, &after)) return;
  if (repeats) access.extent = repeated_instruction_extent(&before, &after, access.address);
  watches_faulted(thread->tid, access);
}

/* The kernel writes the handler's frame on the stack, and a single step then ends at the handler's start. */
static void deliver_signal(struct thread *thread) {
  pid_t tid = thread->tid;
  thread->need = NEEDS_NOTHING;
  page_watch_restore_mask(thread);
  thread_deliver(thread, PTRACE_SINGLESTEP);
  await_stop(tid);
  watches_compare(tid, WATCH_SYSTEM_CALL);
}

/* Whether a thread that we resumed in a system call has finished it, or has gone to sleep in it. */
static bool has_come_to_rest(pid_t tid, char state, bool was_vfork_child) {
  struct thread *thread = thread_find(tid);
  if (thread) return thread->state != THREAD_RUNNING || state == 'S' || thread->is_in_group_stop;
  /* We wait until an exiting thread is gone, since the kernel writes to memory to clear its id. */
  return was_vfork_child || !state || state == 'Z' || state == 'X';
}

static void run_call(struct thread *thread) {
  pid_t tid = thread->tid;
  bool is_vfork_child = thread->is_vfork_child;
  thread_deliver(thread, PTRACE_SYSCALL);
  for (struct thread *any;; sched_yield()) {
    char state = proc_state(tid);
    while (handle_next_status(false, &any)) continue;
    if (has_come_to_rest(tid, state, is_vfork_child)) break;
  }
  thread = thread_find(tid);
  if (!thread) watches_compare(tid, WATCH_SYSTEM_CALL);
  else if (sleeps_on_watched_page(thread) && is_done_with_memory(thread)) thread->need = NEEDS_NOTHING;
}

/* Restarts a call such as sigsuspend, so that it lets its signal in again. The pages stay unprotected until then, since
 * the mprotect to unprotect them would put the signal back in the queue once more. */
static void run_call_for_signal(struct thread *thread) {
  thread->call_brings_signal = true;
  page_watch_restore_mask(thread);
  run_call(thread);
}

bool page_watch_serve_one(bool (*may_run)(struct thread *)) {
  if (!pages_exist()) return false;
  for (size_t i = 0; i < thread_count; i++) {
    struct thread *thread = threads[i];
    if (thread->state == THREAD_RUNNING || !may_run(thread)) continue;
    bool has_signal = thread->need != NEEDS_INSTRUCTION && has_handled_signal(thread);
    if (thread->need == NEEDS_NOTHING && !has_signal) continue;
    if (pages_are_protected()) pages_unprotect(thread);
    else if (thread->need == NEEDS_INSTRUCTION) run_faulting_instruction(thread);
    else if (has_signal && will_restart_call(thread) && will_requeue_signal(thread)) run_call_for_signal(thread);
    else if (has_signal) deliver_signal(thread);
    else if (thread->reported_pc && trap_is_at(thread->reported_pc)) return false;
    else run_call(thread);
    return true;
  }
  struct thread *usable = first_thread(is_usable);
  if (!usable || !should_protect()) return false;
  pages_protect(usable);
  return true;
}

static void report_blindness(void) {
  struct thread *sleeper = first_thread(sleeps_on_watched_page);
  if (may_protect && !sleeper) return;
  has_reported_blindness = true;
  begin_message(EVENT_WATCH_BLIND);
  put_u32(may_protect ? (uint32_t)sleeper->tid : 0);
}

int page_watch_prepare(struct thread *thread, bool is_stepping) {
  if (!pages_exist()) {
    if (is_stepping) return PTRACE_SINGLESTEP;
    /* Debug registers do not fire for what the kernel writes, so we follow system calls for any watchpoint. */
    return watch_count || thread->is_vfork_child ? PTRACE_SYSCALL : PTRACE_CONT;
  }
  unblock_faults(thread);
  if ((!is_stepping && pages_are_protected()) || thread->in_call || is_about_to_call(thread)) return PTRACE_SYSCALL;
  if (!pages_are_protected() && !has_reported_blindness) report_blindness();
  return PTRACE_SINGLESTEP;
}
