#include "child-calls.h"

#include <errno.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "../call/seccomp.h"
#include "../process/memory.h"
#include "../process/threads.h"

/* Runs the child through one system call, from the entry to the exit, with every signal blocked. */
static bool run_call(pid_t child, const struct registers *call) {
  uint64_t mask = 0, all = UINT64_MAX;
  int status;
  trace(PTRACE_GETSIGMASK, child, sizeof mask, (uintptr_t)&mask);
  trace(PTRACE_SETSIGMASK, child, sizeof all, (uintptr_t)&all);
  bool is_alive = check_ptrace(registers_write(child, call));
  for (int stops = 0; stops < 2 && is_alive; stops++) {
    is_alive = trace(PTRACE_SYSCALL, child, 0, 0) && waitpid(child, &status, __WALL) == child && WIFSTOPPED(status);
  }
  return is_alive && trace(PTRACE_SETSIGMASK, child, sizeof mask, (uintptr_t)&mask);
}

bool child_prctl(pid_t child, int option, unsigned long value) {
  struct registers saved, call;
  if (is_confined(child) || !check_ptrace(registers_read(child, &saved))) return false;
  call = saved;
  syscall_prepare(&call, SYS_prctl);
  syscall_set_argument(&call, 0, (uint64_t)option);
  syscall_set_argument(&call, 1, value);
  /* After a fork the child has just run a system-call instruction, so we use that: its memory may not be writable for
   * us. After an exec there is none, so we write one at its pc for the moment. */
  bool borrows = syscall_number(&saved) == SYS_execve || syscall_number(&saved) == SYS_execveat;
  uint64_t pc = registers_pc(&saved);
  long patch = 0;
  memcpy(&patch, SYSCALL_INSTRUCTION, SYSCALL_LENGTH);
  errno = 0;
  long code = borrows ? ptrace(PTRACE_PEEKTEXT, child, pc, 0) : 0;
  if (borrows && (errno || ptrace(PTRACE_POKETEXT, child, pc, patch) < 0)) return false;
  if (!borrows) registers_set_pc(&call, pc - SYSCALL_LENGTH);
  bool has_run = run_call(child, &call);
  if (borrows) trace(PTRACE_POKETEXT, child, pc, (uintptr_t)code);
  return check_ptrace(registers_write(child, &saved)) && has_run;
}
