#include "child-calls.h"

#include <errno.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "../process/memory.h"
#include "../call/seccomp.h"
#include "../process/threads.h"

/* The child runs a `syscall` instruction, from the entry to the exit, with every signal blocked. */
static bool run_call(pid_t child, const struct user_regs_struct *call) {
  uint64_t mask = 0, all = UINT64_MAX;
  int status;
  trace(PTRACE_GETSIGMASK, child, sizeof mask, (uintptr_t)&mask);
  trace(PTRACE_SETSIGMASK, child, sizeof all, (uintptr_t)&all);
  bool is_alive = trace(PTRACE_SETREGS, child, 0, (uintptr_t)call);
  for (int stops = 0; stops < 2 && is_alive; stops++) {
    is_alive = trace(PTRACE_SYSCALL, child, 0, 0) && waitpid(child, &status, __WALL) == child && WIFSTOPPED(status);
  }
  return is_alive && trace(PTRACE_SETSIGMASK, child, sizeof mask, (uintptr_t)&mask);
}

bool child_prctl(pid_t child, int option, unsigned long value) {
  enum { SYSCALL_WORD = 0x050f };
  struct user_regs_struct saved, call;
  if (is_confined(child) || !trace(PTRACE_GETREGS, child, 0, (uintptr_t)&saved)) return false;
  call = saved;
  call.orig_rax = (uint64_t)-1;
  call.rax = SYS_prctl;
  call.rdi = (uint64_t)option;
  call.rsi = value;
  /* After a fork it has just run the instruction, and we may be unable to write one. After an exec we borrow a word. */
  bool borrows = saved.orig_rax == SYS_execve || saved.orig_rax == SYS_execveat;
  errno = 0;
  long code = borrows ? ptrace(PTRACE_PEEKTEXT, child, saved.rip, 0) : 0;
  if (borrows && (errno || ptrace(PTRACE_POKETEXT, child, saved.rip, SYSCALL_WORD) < 0)) return false;
  if (!borrows) call.rip -= sizeof SYSCALL;
  bool has_run = run_call(child, &call);
  if (borrows) trace(PTRACE_POKETEXT, child, saved.rip, (uintptr_t)code);
  return trace(PTRACE_SETREGS, child, 0, (uintptr_t)&saved) && has_run;
}
