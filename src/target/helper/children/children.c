#include "children.h"

#include <errno.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../arch/arch.h"
#include "../process/handover.h"
#include "../process/memory.h"
#include "../process/proc.h"
#include "../run/stops.h"
#include "../util.h"
#include "child-calls.h"
#include "vfork.h"

bool follows_forks;

static pid_t *early;
static size_t early_count;

void child_arrived_early(pid_t tid) {
  early = resize(early, early_count + 1, sizeof *early);
  early[early_count++] = tid;
}

bool await_first_stop(pid_t child) {
  for (size_t i = 0; i < early_count; i++) {
    if (early[i] != child) continue;
    early[i] = early[--early_count];
    return true;
  }
  int status;
  pid_t result;
  do result = waitpid(child, &status, __WALL);
  while (result < 0 && errno == EINTR);
  if (result < 0 || !WIFSTOPPED(status)) return false;
  if (status >> 16 != PTRACE_EVENT_EXIT) return true;
  trace(PTRACE_CONT, child, 0, 0);
  return false;
}

/* The kind of ptrace event follows from the exit signal, and says nothing of what the child shares. */
static uint64_t clone_flags(struct thread *parent) {
  struct registers registers;
  uint64_t flags = 0;
  if (!get_registers(parent, &registers) || syscall_number(&registers) == SYS_fork) return 0;
  if (syscall_number(&registers) == SYS_vfork) return CLONE_VM | CLONE_VFORK;
  if (syscall_number(&registers) == SYS_clone) return syscall_argument(&registers, 0);
  /* clone3 takes a structure, whose first field holds the flags. */
  return memory_read_all(syscall_argument(&registers, 0), &flags, sizeof flags) ? flags : 0;
}

/* A program that holds secrets makes itself undumpable, and then only root may open its child's memory. */
static void free_of_traps(pid_t child) {
  if (traps_clean_copy(child) || !child_prctl(child, PR_SET_DUMPABLE, 1)) return;
  traps_clean_copy(child);
  child_prctl(child, PR_SET_DUMPABLE, 0);
}

static void release_child(pid_t child) {
  free_of_traps(child);
  if (follows_forks) hand_over(child);
  else trace(PTRACE_DETACH, child, 0, 0);
}

void child_created(struct thread *parent) {
  unsigned long message;
  if (!trace(PTRACE_GETEVENTMSG, parent->tid, 0, (uintptr_t)&message)) return;
  /* If the parent has been killed since, the message is its exit status. */
  pid_t child = (pid_t)message;
  uint64_t flags = clone_flags(parent);
  if (child <= 0 || thread_find(child) || !await_first_stop(child)) return;
  if (flags & CLONE_VFORK) {
    vfork_begin(parent, child, flags & CLONE_VM);
  } else if (flags & CLONE_VM) {
    thread_add(child);
    debug_registers_start(child);
  } else {
    release_child(child);
  }
}

void child_left_behind(struct thread *parent) {
  struct registers registers;
  if (!get_registers(parent, &registers)) return;
  uint64_t call = syscall_number(&registers);
  pid_t child = (pid_t)syscall_result(&registers);
  bool has_forked = (call == SYS_clone || call == SYS_clone3 || call == SYS_fork || call == SYS_vfork) && child > 0;
  if (!has_forked || thread_find(child) || clone_flags(parent) & CLONE_THREAD) return;
  if ((pid_t)proc_status(child, "TracerPid", 10) == getpid() && await_first_stop(child)) release_child(child);
}
