#include "seccomp.h"

#include <linux/seccomp.h>
#include <unistd.h>

#include "../process/proc.h"
#include "../run/stops.h"

bool is_confined(pid_t tid) {
  uint64_t mode = proc_status(tid, "Seccomp", 10);
  if (mode != SECCOMP_MODE_FILTER) return mode != SECCOMP_MODE_DISABLED;
  /* A process keeps the filters that it inherits, and can only add to them. Before Linux 5.9 they are not counted. */
  uint64_t count = proc_status(tid, "Seccomp_filters", 10);
  return count == 0 || count != proc_status(getpid(), "Seccomp_filters", 10);
}

static bool try_to_suspend(struct thread *thread) {
  return thread->is_seccomp_suspended =
             ptrace(PTRACE_SETOPTIONS, thread->tid, 0, trace_options | PTRACE_O_SUSPEND_SECCOMP) == 0;
}

bool seccomp_suspend(struct thread *thread) { return !is_confined(thread->tid) || try_to_suspend(thread); }

void seccomp_restore(struct thread *thread) {
  if (thread->is_seccomp_suspended) trace(PTRACE_SETOPTIONS, thread->tid, 0, trace_options);
  thread->is_seccomp_suspended = false;
}

static bool is_thread_confined(struct thread *thread) { return is_confined(thread->tid); }

bool seccomp_spares_all(struct thread *stopped) {
  bool spares = !first_thread(is_thread_confined) || try_to_suspend(stopped);
  seccomp_restore(stopped);
  return spares;
}
