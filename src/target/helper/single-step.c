#include "single-step.h"

#include <errno.h>
#include <string.h>
#include <sys/ptrace.h>

#include "memory.h"
#include "stops.h"

static const uint8_t SYSCALL[2] = {0x0f, 0x05};
enum { REPNE = 0xf2, REP = 0xf3 };

#define BIT(signal) (1ull << ((signal) - 1))
/* Blocking one of these would make the kernel reset its handler when the instruction raises it. */
static const uint64_t FAULTS = BIT(SIGSEGV) | BIT(SIGBUS) | BIT(SIGFPE) | BIT(SIGILL) | BIT(SIGTRAP) | BIT(SIGSYS);

uint64_t hold_signals(const struct thread *thread) {
  uint64_t mask = 0, blocked = ~FAULTS;
  trace(PTRACE_GETSIGMASK, thread->tid, sizeof mask, (uintptr_t)&mask);
  trace(PTRACE_SETSIGMASK, thread->tid, sizeof blocked, (uintptr_t)&blocked);
  return mask;
}

void release_signals(const struct thread *thread, uint64_t mask) {
  trace(PTRACE_SETSIGMASK, thread->tid, sizeof mask, (uintptr_t)&mask);
}

/* Signals wait meanwhile: a handler would return to the trap, and count as a second hit. */
static struct thread *run_undisturbed(struct thread *thread, int request) {
  uint64_t mask = hold_signals(thread);
  /* A stop with nothing to show for it is a leftover interrupt. */
  do {
    thread_resume(thread, request, 0);
    thread = await_stop(thread->tid);
  } while (thread && thread->state == THREAD_STOPPED && !thread->news && !thread->signal.si_signo);
  if (thread) release_signals(thread, mask);
  return thread;
}

struct thread *pass_trap(struct thread *thread) {
  uint64_t pc = get_pc(thread);
  uint8_t code[2] = {0};
  memory_read(pc, code, sizeof code);
  /* A system call may wait for another thread, so we go only as far as its entry. */
  int request = memcmp(code, SYSCALL, sizeof code) == 0 ? PTRACE_SYSCALL : PTRACE_SINGLESTEP;
  /* A step runs one round of a repeated string instruction. */
  bool repeats = code[0] == REP || code[0] == REPNE;
  trap_arm(pc, false);
  do {
    thread->news = NEWS_NONE;
    thread = run_undisturbed(thread, request);
  } while (thread && repeats && thread->news == NEWS_STEP && get_pc(thread) == pc);
  trap_arm(pc, true);
  return thread;
}

bool inject_system_call(struct thread *thread, uint64_t scratch, const uint64_t call[7], uint64_t *result) {
  struct user_regs_struct saved, registers;
  uint8_t borrowed[sizeof SYSCALL];
  if (!get_registers(thread, &saved)) return false;
  if (memory_read(scratch, borrowed, sizeof borrowed) != sizeof borrowed) return false;
  if (!memory_write(scratch, SYSCALL, sizeof SYSCALL)) return false;

  struct thread before = *thread;
  registers = saved;
  registers.rip = scratch;
  registers.orig_rax = (uint64_t)-1; /* Or the kernel would restart the call that the thread was stopped in. */
  unsigned long long *inputs[] = {&registers.rax, &registers.rdi, &registers.rsi, &registers.rdx, &registers.r10, &registers.r8, &registers.r9};
  for (size_t i = 0; i < 7; i++) *inputs[i] = call[i];
  set_registers(thread, &registers);
  thread->news = NEWS_NONE;
  thread->signal.si_signo = 0;
  trap_arm(scratch, false);
  thread = run_undisturbed(thread, PTRACE_SINGLESTEP);

  bool done = memory_write(scratch, borrowed, sizeof borrowed) && thread && thread->news == NEWS_STEP && get_registers(thread, &registers);
  *result = registers.rax;
  if (thread) {
    set_registers(thread, &saved);
    *thread = before;
  }
  errno = ECANCELED;
  return done;
}
