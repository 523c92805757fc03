#include "page-watch.h"

#include <sched.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>

#include "../run/interrupted-calls.h"
#include "page-watch-calls.h"
#include "../process/memory.h"
#include "pages.h"
#include "../process/proc.h"
#include "../call/seccomp.h"
#include "../run/signals.h"
#include "../run/single-step.h"
#include "../run/stops.h"
#include "watch.h"
#include "../io/wire.h"

/* Older C libraries do not name these. */
static const int GET_RSEQ_CONFIGURATION = 0x420f, RSEQ_UNREGISTER = 1;

static bool has_told_of_blindness, may_protect;

bool guard_may_protect(void) { return may_protect; }
void guard_check_seccomp(struct thread *stopped) { may_protect = seccomp_spares_all(stopped); }

void guard_check_rseq(struct thread *thread) {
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

void guard_update(void) {
  pages_choose();
  has_told_of_blindness = false;
  if (pages_exist() && thread_count > 0) guard_check_seccomp(threads[0]);
  for (size_t i = 0; i < thread_count; i++) guard_check_rseq(threads[i]);
}

void guard_forget(void) { pages_forget(); }

void guard_restore_mask(struct thread *thread) {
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

void guard_lift(void) {
  struct thread *usable = pages_exist() ? first_thread(is_usable) : NULL;
  if (!usable) return;
  pages_open(usable);
  pages_distrust();
  for (size_t i = 0; i < thread_count; i++) {
    /* A fault or a system call that was waiting comes again. */
    threads[i]->need = NEEDS_NOTHING;
    guard_restore_mask(threads[i]);
  }
}

bool guard_claims(struct thread *thread, const siginfo_t *signal) {
  uint64_t address = (uintptr_t)signal->si_addr;
  if (signal->si_signo != SIGSEGV || signal->si_code != SEGV_ACCERR) return false;
  if (!pages_are_closed() || !pages_overlap(address, 1)) return false;
  thread->need = NEEDS_INSTRUCTION;
  thread->fault_address = address;
  /* If a trap is there, it has been hit already. */
  thread->reported_pc = thread->pad ? 0 : get_pc(thread);
  return true;
}

static bool sleeps_exposed(struct thread *thread) {
  return thread->need == NEEDS_CALL && thread->state == THREAD_RUNNING;
}

static bool should_close(void) { return may_protect && !pages_are_closed() && !first_thread(sleeps_exposed); }

static bool has_handled_signal(struct thread *thread) {
  return !(thread->reported_pc && trap_is_at(thread->reported_pc)) && has_caught_signal(thread);
}

bool guard_is_content(struct thread *thread) {
  if (!pages_exist()) return true;
  return thread->need == NEEDS_NOTHING && !thread->signal.si_signo && !should_close();
}

static uint64_t distance(uint64_t a, uint64_t b) { return a > b ? a - b : b - a; }

static void run_faulting_instruction(struct thread *thread) {
  struct user_regs_struct before, after;
  struct access access = {.address = thread->fault_address};
  thread->need = NEEDS_NOTHING;
  thread->reported_pc = 0;
  if (!get_registers(thread, &before)) return;
  access.pc = before.rip;
  bool repeats = repeated_length(before.rip) > 0;
  thread = pass_trap(thread);
  if (!thread || thread->news != NEWS_STEP || !get_registers(thread, &after)) return;
  if (repeats) {
    /* It goes on from the address that faulted, as far as its source or its destination has left to go. */
    bool is_source = distance(before.rsi, access.address) < distance(before.rdi, access.address);
    access.extent = is_source ? distance(before.rsi, after.rsi) : distance(before.rdi, after.rdi);
  }
  watches_faulted(thread->tid, access);
}

/* The kernel writes the handler's frame on the stack, and a single step then ends at the handler's start. */
static void deliver_signal(struct thread *thread) {
  pid_t tid = thread->tid;
  thread->need = NEEDS_NOTHING;
  guard_restore_mask(thread);
  thread_deliver(thread, PTRACE_SINGLESTEP);
  await_stop(tid);
  watches_compare(tid, WATCH_SYSTEM_CALL);
}

/* Whether a thread that was set going in a system call has done all that it can do for now. */
static bool has_come_to_rest(pid_t tid, char state, bool was_vfork_child) {
  struct thread *thread = thread_find(tid);
  if (thread) return thread->state != THREAD_RUNNING || state == 'S' || thread->is_in_group_stop;
  /* A thread that exits must be gone, since the kernel clears its id in memory. */
  return was_vfork_child || !state || state == 'Z' || state == 'X';
}

static void run_call(struct thread *thread) {
  pid_t tid = thread->tid;
  bool is_vfork_child = thread->is_vfork_child;
  thread_deliver(thread, PTRACE_SYSCALL);
  for (struct thread *any;; sched_yield()) {
    char state = proc_state(tid);
    while (absorb_next(false, &any)) continue;
    if (has_come_to_rest(tid, state, is_vfork_child)) break;
  }
  thread = thread_find(tid);
  if (!thread) watches_compare(tid, WATCH_SYSTEM_CALL);
  else if (sleeps_exposed(thread) && is_done_with_memory(thread)) thread->need = NEEDS_NOTHING;
}

/* The pages stay open until the signal is back, since opening them again would put it back in the queue again. */
static void run_call_for_signal(struct thread *thread) {
  thread->call_brings_signal = true;
  guard_restore_mask(thread);
  run_call(thread);
}

bool guard_work(bool (*may_run)(struct thread *)) {
  if (!pages_exist()) return false;
  for (size_t i = 0; i < thread_count; i++) {
    struct thread *thread = threads[i];
    if (thread->state == THREAD_RUNNING || !may_run(thread)) continue;
    bool has_signal = thread->need != NEEDS_INSTRUCTION && has_handled_signal(thread);
    if (thread->need == NEEDS_NOTHING && !has_signal) continue;
    if (pages_are_closed()) pages_open(thread);
    else if (thread->need == NEEDS_INSTRUCTION) run_faulting_instruction(thread);
    else if (has_signal && will_restart_call(thread) && will_requeue_signal(thread)) run_call_for_signal(thread);
    else if (has_signal) deliver_signal(thread);
    else if (thread->reported_pc && trap_is_at(thread->reported_pc)) return false;
    else run_call(thread);
    return true;
  }
  struct thread *usable = first_thread(is_usable);
  if (!usable || !should_close()) return false;
  pages_close(usable);
  return true;
}

static void tell_of_blindness(void) {
  struct thread *sleeper = first_thread(sleeps_exposed);
  if (may_protect && !sleeper) return;
  has_told_of_blindness = true;
  begin_message(EVENT_WATCH_BLIND);
  put_u32(may_protect ? (uint32_t)sleeper->tid : 0);
}

int guard_prepare(struct thread *thread, bool is_stepping) {
  if (!pages_exist()) {
    if (is_stepping) return PTRACE_SINGLESTEP;
    /* Debug registers do not fire for what the kernel writes, so with those too, system calls are followed. */
    return watch_count || thread->is_vfork_child ? PTRACE_SYSCALL : PTRACE_CONT;
  }
  unblock_faults(thread);
  if ((!is_stepping && pages_are_closed()) || thread->in_call || is_about_to_call(thread)) return PTRACE_SYSCALL;
  if (!pages_are_closed() && !has_told_of_blindness) tell_of_blindness();
  return PTRACE_SINGLESTEP;
}
