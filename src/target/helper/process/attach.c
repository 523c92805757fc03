#include "attach.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/ptrace.h>
#include <unistd.h>

#include "../breakpoints/trap-conditions.h"
#include "../patches/patches.h"
#include "../history/history.h"
#include "../run/run.h"
#include "../run/signals.h"
#include "../run/stops.h"
#include "../util.h"
#include "../watch/watch.h"
#include "memory.h"
#include "proc.h"
#include "rescue.h"

/* Returns how many threads were new, or -1. */
static int seize_threads(pid_t pid) {
  char path[32];
  snprintf(path, sizeof path, "/proc/%d/task", pid);
  DIR *tasks = opendir(path);
  int found = 0, refusal = tasks ? 0 : ESRCH;
  for (struct dirent *entry; !refusal && (entry = readdir(tasks));) {
    pid_t tid = atoi(entry->d_name);
    if (tid <= 0 || thread_find(tid)) continue;
    if (ptrace(PTRACE_SEIZE, tid, 0, trace_options) == 0) {
      thread_set_state(thread_add(tid), THREAD_RUNNING);
      found++;
      continue;
    }
    /* It may be exiting; or it was just created by a thread of ours, whose event will announce it. */
    int code = errno;
    bool is_ours = (pid_t)proc_status(tid, "TracerPid", 10) == getpid();
    char state = proc_state(tid);
    if (code != ESRCH && !is_ours && state && state != 'Z' && state != 'X') refusal = code;
  }
  if (tasks && closedir(tasks) < 0) die("closedir");
  errno = refusal;
  return refusal ? -1 : found;
}

bool attach(pid_t pid) {
  process_id = pid;
  /* A running thread may start another, so we stop those that we have and list them again, until none is new. */
  int found;
  while ((found = seize_threads(pid)) > 0) {
    if (!memory_is_open()) memory_open(threads[0]->tid);
    halt_all();
  }
  int code = found < 0 ? errno : ESRCH;
  if (found == 0 && thread_count > 0 && memory_open(threads[0]->tid)) {
    is_leader_traced = thread_find(pid) != NULL;
    return true;
  }
  detach();
  errno = code;
  return false;
}

static void detach_thread(struct thread *thread) {
  thread_deliver(thread, PTRACE_DETACH);
  thread_remove(thread);
}

static bool is_in_transfer(struct thread *thread) {
  return thread->restart.state != RESTART_NONE && !thread->restart.deadline;
}

/* We can resume an interrupted transfer only while we trace its thread. So we detach the other threads first, and give
 * the transfer some time to finish. */
static void finish_transfers(void) {
  enum { TIMEOUT_NS = 1000000000, POLL_INTERVAL_US = 500 };
  for (int64_t deadline = monotonic_ns() + TIMEOUT_NS; first_thread(is_in_transfer) && monotonic_ns() < deadline;) {
    for (size_t i = thread_count; i-- > 0;) {
      if (threads[i]->state == THREAD_RUNNING) continue;
      if (is_in_transfer(threads[i])) thread_deliver(threads[i], PTRACE_CONT);
      else detach_thread(threads[i]);
    }
    struct thread *any;
    if (!handle_next_status(false, &any) && usleep(POLL_INTERVAL_US) < 0) return;
  }
}

void detach(void) {
  run_stop_quietly();
  history_end();
  watches_remove_all();
  conditions_clear_all();
  patches_remove_all();
  traps_arm_all(false);
  traps_forget();
  finish_transfers();
  halt_all();
  while (thread_count > 0) detach_thread(threads[thread_count - 1]);
  process_id = 0;
  rescue_disarm();
}
