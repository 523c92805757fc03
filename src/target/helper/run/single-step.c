#include "single-step.h"

#include <errno.h>
#include <sys/ptrace.h>

#include "../arch/arch.h"
#include "../call/seccomp.h"
#include "../patches/patches.h"
#include "../process/memory.h"
#include "displaced-step.h"
#include "signals.h"
#include "stops.h"

/* We block signals because a handler would return to the trap, which would count as a second hit. */
struct thread *run_undisturbed(struct thread *thread, int request) {
  uint64_t mask = get_signal_mask(thread);
  set_signal_mask(thread, ~FAULTS);
  siginfo_t waiting = thread->signal;
  enum need need = thread->need;
  thread->signal.si_signo = 0;
  /* A stop with no event, signal or fault comes from an earlier interrupt, so we try again. */
  do {
    thread_resume(thread, request, 0);
    thread = await_stop(thread->tid);
  } while (thread && thread->state == THREAD_STOPPED && !thread->stop_event && !thread->signal.si_signo &&
           thread->need == need);
  /* A thread that calls exec takes over the main thread's id. */
  if (!thread || thread->stop_event == STOP_EXEC) return NULL;
  /* We unblock a fault, as the kernel does. A blocked one would be put back in the queue for ever. */
  if (is_fault(&thread->signal)) mask &= ~SIGNAL_BIT(thread->signal.si_signo);
  set_signal_mask(thread, mask);
  /* A fault gives way to a signal that came first. It happens again when the instruction next runs. */
  if (waiting.si_signo && thread->stop_event == STOP_SIGNAL) thread->stop_event = STOP_NONE;
  if (waiting.si_signo && thread->signal.si_signo == SIGSTOP) send_again(SIGSTOP);
  if (waiting.si_signo) thread->signal = waiting;
  return thread;
}

/* Runs a repeated instruction up to a trap after it, since a single step would run only one repetition. */
static struct thread *run_repeated(struct thread *thread, uint64_t next) {
  bool had_trap = trap_is_at(next);
  if (!trap_insert(next)) return run_undisturbed(thread, PTRACE_SINGLESTEP);
  thread = run_undisturbed(thread, PTRACE_CONT);
  if (!had_trap) trap_remove(next);
  if (thread && thread->stop_event == STOP_TRAP) thread->stop_event = STOP_STEP;
  return thread;
}

struct thread *run_instruction(struct thread *thread, uint64_t pc) {
  size_t repeated = repeated_instruction_length(pc);
  thread->stop_event = STOP_NONE;
  if (repeated) return run_repeated(thread, pc + repeated);
  /* A system call may wait for another thread, so we go only as far as its entry. */
  return run_undisturbed(thread, is_system_call_at(pc) ? PTRACE_SYSCALL : PTRACE_SINGLESTEP);
}

struct thread *step_over_trap(struct thread *thread) {
  uint64_t pc = get_pc(thread);
  patches_lift();
  trap_arm(pc, false);
  thread = run_instruction(thread, pc);
  trap_arm(pc, true);
  /* SIGSTOP cannot be held, and may have come before the instruction ran. */
  if (thread && thread->signal.si_signo == SIGSTOP && get_pc(thread) == pc) thread->reported_pc = pc;
  return thread;
}

/* Makes the system call with the system-call instruction at `site`. */
static struct thread *call_at(struct thread *thread, uint64_t site, const uint64_t call[7], uint64_t *result) {
  struct registers saved, registers;
  if (!get_registers(thread, &saved)) return NULL;
  struct thread before = *thread;
  registers = saved;
  registers_set_pc(&registers, site);
  syscall_prepare(&registers, call[0]);
  for (int i = 0; i < SYSCALL_ARGUMENTS; i++) syscall_set_argument(&registers, i, call[i + 1]);
  set_registers(thread, &registers);
  thread->stop_event = STOP_NONE;
  do {
    thread = run_undisturbed(thread, PTRACE_SINGLESTEP);
    if (thread && !before.signal.si_signo && thread->signal.si_signo == SIGSTOP) {
      before.signal = thread->signal;
      thread->stop_event = STOP_NONE;
    }
  } while (thread && !thread->stop_event && thread->signal.si_signo == SIGSTOP && get_pc(thread) == site);
  if (!thread) return NULL;
  if (thread->stop_event == STOP_STEP && get_registers(thread, &registers))
    *result = (uint64_t)syscall_result(&registers);
  set_registers(thread, &saved);
  *thread = before;
  return thread;
}

struct thread *inject_system_call(struct thread *thread, const uint64_t call[7], uint64_t *result) {
  uint64_t site = shared_step_buffer ? shared_step_buffer : entry_point;
  uint8_t borrowed[SYSCALL_LENGTH];
  *result = (uint64_t)-ECANCELED;
  if (thread->state != THREAD_STOPPED || !memory_read_all(site, borrowed, sizeof borrowed)) return thread;
  if (!seccomp_suspend(thread)) {
    *result = (uint64_t)-EPERM;
    return thread;
  }
  if (memory_write(site, SYSCALL_INSTRUCTION, SYSCALL_LENGTH)) {
    trap_arm(site, false);
    thread = call_at(thread, site, call, result);
    memory_write(site, borrowed, sizeof borrowed);
  }
  if (thread) seccomp_restore(thread);
  return thread;
}
