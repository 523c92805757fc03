#include "vfork.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <sys/xattr.h>

#include "../breakpoints/trap-conditions.h"
#include "../process/handover.h"
#include "../process/memory.h"
#include "../run/signals.h"
#include "../run/stops.h"
#include "../util.h"
#include "../watch/pages.h"
#include "children.h"

static bool is_child(struct thread *thread) { return thread->is_vfork_child; }

void vfork_begin(struct thread *parent, pid_t child, bool shares_memory) {
  if (!shares_memory) traps_clean_copy(child);
  /* The child's hits do not count, so it must find no skips to use up in a patch. */
  conditions_reclaim_skips();
  thread_add_vfork_child(child);
  parent->vfork_child = child;
}

/* A traced process gets no privileges from the file that it execs. */
static bool grants_privileges(pid_t child, uint64_t name_address) {
  char name[PATH_MAX] = "", path[PATH_MAX + 32];
  struct stat file;
  memory_read(name_address, name, sizeof name - 1);
  snprintf(path, sizeof path, "/proc/%d/%s/%s", child, name[0] == '/' ? "root" : "cwd", name);
  if (stat(path, &file) < 0 || !S_ISREG(file.st_mode)) return false;
  return file.st_mode & (S_ISUID | S_ISGID) || getxattr(path, "security.capability", NULL, 0) > 0;
}

bool vfork_leaves_before_call(struct thread *child) {
  struct registers call;
  if (pages_are_protected() || !get_registers(child, &call)) return false;
  bool wants_other_tracer = syscall_number(&call) == SYS_ptrace && syscall_argument(&call, 0) == PTRACE_TRACEME;
  bool wants_privileges =
      syscall_number(&call) == SYS_execve && grants_privileges(child->tid, syscall_argument(&call, 0));
  if (!wants_other_tracer && !wants_privileges) return false;
  trace(PTRACE_DETACH, child->tid, 0, 0);
  thread_remove(child);
  return true;
}

void vfork_end(struct thread *child) {
  pid_t pid = child->tid;
  int status;
  thread_remove(child);
  if (!follows_forks) {
    trace(PTRACE_DETACH, pid, 0, 0);
    return;
  }
  /* The event comes from within the system call, and this stops it again on its way out. */
  if (!trace(PTRACE_INTERRUPT, pid, 0, 0) || !trace(PTRACE_CONT, pid, 0, 0)) return;
  if (waitpid(pid, &status, __WALL) == pid && WIFSTOPPED(status)) hand_over(pid);
}

void vfork_abandon_all(void) {
  for (struct thread *child; (child = first_thread(is_child));) {
    if (!(child = halt_alone(child))) continue;
    traps_clean_copy(child->tid);
    thread_deliver(child, PTRACE_DETACH);
    thread_remove(child);
  }
}

void vfork_kill_all(void) {
  for (size_t i = 0; i < thread_count; i++) {
    if (is_child(threads[i]) && kill(threads[i]->tid, SIGKILL) < 0 && errno != ESRCH) die("kill");
  }
}
