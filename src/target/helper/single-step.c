#include "single-step.h"

#include <errno.h>
#include <sys/ptrace.h>

#include "memory.h"
#include "stops.h"

enum { REPNE = 0xf2, REP = 0xf3, OPERAND_SIZE = 0x66, REX = 0x40 };

/* Blocking one of these would make the kernel reset its handler when the instruction raises it. */
static const uint64_t FAULTS = SIGNAL_BIT(SIGSEGV) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGFPE) | SIGNAL_BIT(SIGILL) |
                               SIGNAL_BIT(SIGTRAP) | SIGNAL_BIT(SIGSYS);

uint64_t hold_signals(const struct thread *thread) {
  uint64_t mask = get_signal_mask(thread);
  set_signal_mask(thread, ~FAULTS);
  return mask;
}

/* Signals wait meanwhile: a handler would return to the trap, and count as a second hit. */
struct thread *run_undisturbed(struct thread *thread, int request) {
  uint64_t mask = hold_signals(thread);
  siginfo_t waiting = thread->signal;
  enum need need = thread->need;
  thread->signal.si_signo = 0;
  /* A stop with nothing to show for it is a leftover interrupt. */
  do {
    thread_resume(thread, request, 0);
    thread = await_stop(thread->tid);
  } while (thread && thread->state == THREAD_STOPPED && !thread->news && !thread->signal.si_signo &&
           thread->need == need);
  if (!thread) return NULL;
  set_signal_mask(thread, mask);
  /* A fault gives way to a signal that came first. It happens again when the instruction next runs. */
  if (waiting.si_signo && thread->news == NEWS_SIGNAL) thread->news = NEWS_NONE;
  if (waiting.si_signo) thread->signal = waiting;
  return thread;
}

size_t repeated_length(uint64_t pc) {
  uint8_t code[4] = {0};
  memory_read(pc, code, sizeof code);
  size_t at = 0;
  bool repeats = false;
  for (; at < sizeof code - 1 &&
         (code[at] == REP || code[at] == REPNE || code[at] == OPERAND_SIZE || (code[at] & 0xf0) == REX);
       at++) {
    repeats |= code[at] == REP || code[at] == REPNE;
  }
  /* MOVS and CMPS; STOS, LODS and SCAS. */
  bool is_string = (code[at] >= 0xa4 && code[at] <= 0xa7) || (code[at] >= 0xaa && code[at] <= 0xaf);
  return repeats && is_string ? at + 1 : 0;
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

struct thread *pass_trap(struct thread *thread) {
  uint64_t pc = get_pc(thread);
  size_t repeated = repeated_length(pc);
  /* A system call may wait for another thread, so we go only as far as its entry. */
  int request = is_system_call_at(pc) ? PTRACE_SYSCALL : PTRACE_SINGLESTEP;
  trap_arm(pc, false);
  thread->news = NEWS_NONE;
  thread = repeated ? run_repeated(thread, pc + repeated) : run_undisturbed(thread, request);
  trap_arm(pc, true);
  return thread;
}

struct thread *inject_system_call(struct thread *thread, const uint64_t call[7], uint64_t *result) {
  struct user_regs_struct saved, registers;
  uint8_t borrowed[sizeof SYSCALL];
  *result = (uint64_t)-ECANCELED;
  if (!get_registers(thread, &saved)) return NULL;
  if (memory_read(entry_point, borrowed, sizeof borrowed) != sizeof borrowed) return thread;
  if (!memory_write(entry_point, SYSCALL, sizeof SYSCALL)) return thread;

  struct thread before = *thread;
  registers = saved;
  registers.rip = entry_point;
  registers.orig_rax = (uint64_t)-1; /* Or the kernel would restart the call that the thread was stopped in. */
  unsigned long long *inputs[] = {&registers.rax, &registers.rdi, &registers.rsi, &registers.rdx,
                                  &registers.r10, &registers.r8,  &registers.r9};
  for (size_t i = 0; i < 7; i++) *inputs[i] = call[i];
  set_registers(thread, &registers);
  thread->news = NEWS_NONE;
  trap_arm(entry_point, false);
  thread = run_undisturbed(thread, PTRACE_SINGLESTEP);

  memory_write(entry_point, borrowed, sizeof borrowed);
  if (!thread) return NULL;
  if (thread->news == NEWS_STEP && get_registers(thread, &registers)) *result = registers.rax;
  set_registers(thread, &saved);
  if (!before.signal.si_signo && thread->signal.si_signo == SIGSTOP) before.signal = thread->signal;
  *thread = before;
  return thread;
}
