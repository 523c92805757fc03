#include "single-step.h"

#include <errno.h>
#include <sys/ptrace.h>

#include "displaced-step.h"
#include "../arch/x86-64/instruction.h"
#include "../process/memory.h"
#include "../call/seccomp.h"
#include "signals.h"
#include "stops.h"

/* Signals wait meanwhile: a handler would return to the trap, and count as a second hit. */
struct thread *run_undisturbed(struct thread *thread, int request) {
  uint64_t mask = get_signal_mask(thread);
  set_signal_mask(thread, ~FAULTS);
  siginfo_t waiting = thread->signal;
  enum need need = thread->need;
  thread->signal.si_signo = 0;
  /* A stop with nothing to show for it is a leftover interrupt. */
  do {
    thread_resume(thread, request, 0);
    thread = await_stop(thread->tid);
  } while (thread && thread->state == THREAD_STOPPED && !thread->news && !thread->signal.si_signo &&
           thread->need == need);
  /* A thread that calls exec takes over the main thread's id. */
  if (!thread || thread->news == NEWS_EXEC) return NULL;
  /* As the kernel does, since a fault that is blocked would be put back in the queue for ever. */
  if (is_fault(&thread->signal)) mask &= ~SIGNAL_BIT(thread->signal.si_signo);
  set_signal_mask(thread, mask);
  /* A fault gives way to a signal that came first. It happens again when the instruction next runs. */
  if (waiting.si_signo && thread->news == NEWS_SIGNAL) thread->news = NEWS_NONE;
  if (waiting.si_signo && thread->signal.si_signo == SIGSTOP) send_again(SIGSTOP);
  if (waiting.si_signo) thread->signal = waiting;
  return thread;
}

size_t repeated_length(uint64_t pc) {
  uint8_t code[LONGEST_INSTRUCTION] = {0};
  memory_read(pc, code, sizeof code);
  struct instruction instruction = instruction_make_movable(code);
  return instruction.repeats ? instruction.length : 0;
}

/* A single step would run only one round of it. */
static struct thread *run_repeated(struct thread *thread, uint64_t next) {
  bool had_trap = trap_is_at(next);
  if (!trap_insert(next)) return run_undisturbed(thread, PTRACE_SINGLESTEP);
  thread = run_undisturbed(thread, PTRACE_CONT);
  if (!had_trap) trap_remove(next);
  if (thread && thread->news == NEWS_TRAP) thread->news = NEWS_STEP;
  return thread;
}

struct thread *run_instruction(struct thread *thread, uint64_t pc) {
  size_t repeated = repeated_length(pc);
  thread->news = NEWS_NONE;
  if (repeated) return run_repeated(thread, pc + repeated);
  /* A system call may wait for another thread, so we go only as far as its entry. */
  return run_undisturbed(thread, is_system_call_at(pc) ? PTRACE_SYSCALL : PTRACE_SINGLESTEP);
}

struct thread *pass_trap(struct thread *thread) {
  uint64_t pc = get_pc(thread);
  trap_arm(pc, false);
  thread = run_instruction(thread, pc);
  trap_arm(pc, true);
  /* SIGSTOP cannot be held, and may have come before the instruction ran. */
  if (thread && thread->signal.si_signo == SIGSTOP && get_pc(thread) == pc) thread->reported_pc = pc;
  return thread;
}

/* `site` holds a `syscall` instruction. */
static struct thread *call_at(struct thread *thread, uint64_t site, const uint64_t call[7], uint64_t *result) {
  struct user_regs_struct saved, registers;
  if (!get_registers(thread, &saved)) return NULL;
  struct thread before = *thread;
  registers = saved;
  registers.rip = site;
  registers.rax = call[0];
  registers.orig_rax = (uint64_t)-1; /* Or the kernel would restart the call that the thread was stopped in. */
  for (int i = 0; i < 6; i++) *call_argument(&registers, i) = call[i + 1];
  set_registers(thread, &registers);
  thread->news = NEWS_NONE;
  do {
    thread = run_undisturbed(thread, PTRACE_SINGLESTEP);
    if (thread && !before.signal.si_signo && thread->signal.si_signo == SIGSTOP) {
      before.signal = thread->signal;
      thread->news = NEWS_NONE;
    }
  } while (thread && !thread->news && thread->signal.si_signo == SIGSTOP && get_pc(thread) == site);
  if (!thread) return NULL;
  if (thread->news == NEWS_STEP && get_registers(thread, &registers)) *result = registers.rax;
  set_registers(thread, &saved);
  *thread = before;
  return thread;
}

struct thread *inject_system_call(struct thread *thread, const uint64_t call[7], uint64_t *result) {
  uint64_t site = step_buffer ? step_buffer : entry_point;
  uint8_t borrowed[sizeof SYSCALL];
  *result = (uint64_t)-ECANCELED;
  if (thread->state != THREAD_STOPPED || !memory_read_all(site, borrowed, sizeof borrowed)) return thread;
  if (!seccomp_suspend(thread)) {
    *result = (uint64_t)-EPERM;
    return thread;
  }
  if (memory_write(site, SYSCALL, sizeof SYSCALL)) {
    trap_arm(site, false);
    thread = call_at(thread, site, call, result);
    memory_write(site, borrowed, sizeof borrowed);
  }
  if (thread) seccomp_restore(thread);
  return thread;
}
