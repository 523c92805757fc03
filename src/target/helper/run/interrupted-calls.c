#include "interrupted-calls.h"

#include <errno.h>
#include <sys/syscall.h>

#include "syscall-arguments.h"
#include "../process/memory.h"
#include "../call/seccomp.h"
#include "../util.h"

/* The kernel's own results, which the program never sees. ERESTARTNOHAND starts the call again unless a signal handler
 * runs first. ERESTART_RESTARTBLOCK does so through `restart_syscall`. */
enum { ERESTARTSYS = 512, ERESTARTNOHAND = 514, ERESTART_RESTARTBLOCK = 516 };

static bool asks_for_restart(int64_t result) { return result <= -ERESTARTSYS && result >= -ERESTART_RESTARTBLOCK; }

bool will_restart_call(struct thread *thread) {
  struct user_regs_struct registers;
  if (thread->cut.state == CUT_WAITING) return true;
  return get_registers(thread, &registers) && (int64_t)registers.orig_rax >= 0 &&
         asks_for_restart((int64_t)registers.rax);
}

static bool is_same_call(const struct user_regs_struct *a, const struct user_regs_struct *b) {
  return a->rip == b->rip && a->rsp == b->rsp && a->orig_rax == b->orig_rax && a->rax == b->rax;
}

/* Has the thread make its call anew, for the time that is left of it. */
static void restart(struct thread *thread, struct user_regs_struct registers) {
  /* The arguments are still those of the call that the kernel was going on with. */
  if (registers.orig_rax == SYS_restart_syscall && thread->restarted_call) registers.orig_rax = thread->restarted_call;
  int64_t timeout = timeout_of(thread->tid, &registers);
  registers.rax = (uint64_t)-ERESTARTNOHAND;
  set_registers(thread, &registers);
  /* When the call began is not known, so its time counts from this first cut. */
  if (timeout > 0) thread->cut = (struct cut_call){CUT_WAITING, registers, monotonic_ns() + timeout};
}

void cut_call_note(struct thread *thread) {
  struct user_regs_struct registers;
  if (!get_registers(thread, &registers) || (int64_t)registers.orig_rax < 0) return;
  if (thread->cut.state == CUT_WAITING && is_same_call(&registers, &thread->cut.registers)) return;
  if ((int64_t)registers.rax == -ERESTART_RESTARTBLOCK) {
    if (registers.orig_rax != SYS_restart_syscall) thread->restarted_call = registers.orig_rax;
    /* A seccomp filter need not allow `restart_syscall`, which the program never makes by itself. */
    if (is_confined(thread->tid)) restart(thread, registers);
  } else if ((int64_t)registers.rax == -EINTR) {
    if (fails_after_stop(registers.orig_rax)) restart(thread, registers);
  } else if (is_partial_transfer(thread->tid, &registers)) {
    thread->cut = (struct cut_call){CUT_WAITING, registers, 0};
  }
}

bool uses_restart_block(struct thread *thread) {
  struct user_regs_struct registers;
  uint64_t call = get_registers(thread, &registers) ? registers.orig_rax : 0;
  return call == SYS_nanosleep || call == SYS_clock_nanosleep || call == SYS_poll || call == SYS_futex;
}

bool will_resume_sleep(struct thread *thread) {
  return will_restart_call(thread) && thread->has_registers && (int64_t)thread->registers.rax == -ERESTART_RESTARTBLOCK;
}

void cut_call_lose_restart_block(struct thread *thread) {
  if (will_resume_sleep(thread)) restart(thread, thread->registers);
}

bool cut_call_resume(struct thread *thread) {
  struct cut_call *cut = &thread->cut;
  struct user_regs_struct registers;
  if (cut->state != CUT_WAITING) return cut->state == CUT_RESUMED;
  cut->state = CUT_NONE;
  if (!get_registers(thread, &registers) || !is_same_call(&registers, &cut->registers)) return false;
  cut->registers = registers;
  if (cut->deadline && cut->deadline <= monotonic_ns() && has_socket_timeout(registers.orig_rax)) {
    registers.rax = (uint64_t)-EAGAIN;
    set_registers(thread, &registers);
    return false;
  }
  registers.rip -= sizeof SYSCALL;
  bool is_ready =
      !trap_is_at(registers.rip) && is_system_call_at(registers.rip) &&
      (cut->deadline ? set_timeout(&registers, cut->deadline - monotonic_ns()) : skip_transferred(&registers));
  if (!is_ready) {
    /* The kernel acts on ERESTARTNOHAND only where it looks for signals. */
    if (thread->state == THREAD_IN_KERNEL) thread_interrupt(thread);
    return false;
  }
  registers.rax = registers.orig_rax;
  registers.orig_rax = (uint64_t)-1;
  set_registers(thread, &registers);
  cut->state = CUT_RESUMED;
  return true;
}

void cut_call_settle(struct thread *thread) {
  struct cut_call *cut = &thread->cut;
  struct user_regs_struct now;
  if (cut->state != CUT_RESUMED || !get_registers(thread, &now)) return;
  int64_t result = (int64_t)now.rax;
  bool is_unfinished = now.rip != cut->registers.rip || result == -EINTR || asks_for_restart(result);
  if (!is_unfinished && cut->deadline) {
    cut->registers.rax = now.rax;
  } else if (!is_unfinished && result > 0) {
    cut->registers.rax += now.rax;
    is_unfinished = is_partial_transfer(thread->tid, &cut->registers);
  }
  cut->state = is_unfinished ? CUT_WAITING : CUT_NONE;
  set_registers(thread, &cut->registers);
}
