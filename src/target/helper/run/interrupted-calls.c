#include "interrupted-calls.h"

#include <errno.h>
#include <sys/syscall.h>

#include "../call/seccomp.h"
#include "../process/memory.h"
#include "../util.h"
#include "syscall-arguments.h"

/* The kernel's own results, which the program never sees. ERESTARTNOHAND starts the call again unless a signal handler
 * runs first. ERESTART_RESTARTBLOCK does so through `restart_syscall`. */
enum { ERESTARTSYS = 512, ERESTARTNOHAND = 514, ERESTART_RESTARTBLOCK = 516 };

static bool asks_for_restart(int64_t result) { return result <= -ERESTARTSYS && result >= -ERESTART_RESTARTBLOCK; }

bool will_restart_call(struct thread *thread) {
  struct registers registers;
  if (thread->restart.state == RESTART_WAITING) return true;
  return get_registers(thread, &registers) && is_in_syscall(&registers) &&
         asks_for_restart(syscall_result(&registers));
}

static bool is_same_call(const struct registers *a, const struct registers *b) {
  return registers_pc(a) == registers_pc(b) && registers_sp(a) == registers_sp(b) &&
         syscall_number(a) == syscall_number(b) && syscall_result(a) == syscall_result(b);
}

/* Has the thread make its call anew, for the time that is left of it. */
static void restart(struct thread *thread, struct registers registers) {
  /* The arguments are still those of the call that the kernel was going on with. */
  if (syscall_number(&registers) == SYS_restart_syscall && thread->restarted_call)
    syscall_set_number(&registers, thread->restarted_call);
  int64_t timeout = timeout_of(thread->tid, &registers);
  syscall_set_result(&registers, -ERESTARTNOHAND);
  set_registers(thread, &registers);
  /* We do not know when the call began, so its timeout counts from this first interruption. */
  if (timeout > 0) thread->restart = (struct interrupted_call){RESTART_WAITING, registers, monotonic_ns() + timeout};
}

void interrupted_call_note(struct thread *thread) {
  struct registers registers;
  if (!get_registers(thread, &registers) || !is_in_syscall(&registers)) return;
  if (thread->restart.state == RESTART_WAITING && is_same_call(&registers, &thread->restart.registers)) return;
  if (syscall_result(&registers) == -ERESTART_RESTARTBLOCK) {
    if (syscall_number(&registers) != SYS_restart_syscall) thread->restarted_call = syscall_number(&registers);
    /* A seccomp filter need not allow `restart_syscall`, which the program never makes by itself. */
    if (is_confined(thread->tid)) restart(thread, registers);
  } else if (syscall_result(&registers) == -EINTR) {
    if (fails_after_stop(syscall_number(&registers))) restart(thread, registers);
  } else if (is_partial_transfer(thread->tid, &registers)) {
    thread->restart = (struct interrupted_call){RESTART_WAITING, registers, 0};
  }
}

bool uses_restart_block(struct thread *thread) {
  struct registers registers;
  uint64_t call = get_registers(thread, &registers) ? syscall_number(&registers) : 0;
  return call == SYS_nanosleep || call == SYS_clock_nanosleep || call == SYS_poll || call == SYS_futex;
}

bool will_resume_sleep(struct thread *thread) {
  return will_restart_call(thread) && thread->has_registers &&
         syscall_result(&thread->registers) == -ERESTART_RESTARTBLOCK;
}

void interrupted_call_lose_restart_block(struct thread *thread) {
  if (will_resume_sleep(thread)) restart(thread, thread->registers);
}

bool interrupted_call_resume(struct thread *thread) {
  struct interrupted_call *call = &thread->restart;
  struct registers registers;
  if (call->state != RESTART_WAITING) return call->state == RESTART_RESUMED;
  call->state = RESTART_NONE;
  if (!get_registers(thread, &registers) || !is_same_call(&registers, &call->registers)) return false;
  call->registers = registers;
  if (call->deadline && call->deadline <= monotonic_ns() && has_socket_timeout(syscall_number(&registers))) {
    syscall_set_result(&registers, -EAGAIN);
    set_registers(thread, &registers);
    return false;
  }
  uint64_t site = registers_pc(&registers) - SYSCALL_LENGTH;
  bool is_ready =
      !trap_is_at(site) && is_system_call_at(site) &&
      (call->deadline ? set_timeout(&registers, call->deadline - monotonic_ns()) : skip_transferred(&registers));
  if (!is_ready) {
    /* The kernel acts on ERESTARTNOHAND only where it looks for signals. */
    if (thread->state == THREAD_IN_KERNEL) thread_interrupt(thread);
    return false;
  }
  syscall_rewind(&registers);
  set_registers(thread, &registers);
  call->state = RESTART_RESUMED;
  return true;
}

void interrupted_call_settle(struct thread *thread) {
  struct interrupted_call *call = &thread->restart;
  struct registers now;
  if (call->state != RESTART_RESUMED || !get_registers(thread, &now)) return;
  int64_t result = syscall_result(&now);
  bool is_unfinished =
      registers_pc(&now) != registers_pc(&call->registers) || result == -EINTR || asks_for_restart(result);
  if (!is_unfinished && call->deadline) {
    syscall_set_result(&call->registers, result);
  } else if (!is_unfinished && result > 0) {
    syscall_set_result(&call->registers, syscall_result(&call->registers) + result);
    is_unfinished = is_partial_transfer(thread->tid, &call->registers);
  }
  call->state = is_unfinished ? RESTART_WAITING : RESTART_NONE;
  set_registers(thread, &call->registers);
}
