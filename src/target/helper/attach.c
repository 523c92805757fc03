#include "attach.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "filters.h"
#include "memory.h"
#include "proc.h"
#include "run.h"
#include "single-step.h"
#include "stops.h"
#include "util.h"
#include "watch.h"

static struct mapping {
  uint64_t address, length;
} *code;
static size_t code_count;

/* Returns how many threads were new, or -1. */
static int seize_threads(pid_t pid) {
  char path[32];
  snprintf(path, sizeof path, "/proc/%d/task", pid);
  DIR *tasks = opendir(path);
  int found = 0, refusal = tasks ? 0 : ESRCH;
  for (struct dirent *entry; !refusal && (entry = readdir(tasks));) {
    pid_t tid = atoi(entry->d_name);
    if (tid <= 0 || thread_find(tid)) continue;
    if (ptrace(PTRACE_SEIZE, tid, 0, TRACE_OPTIONS) == 0) {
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
  /* Once every thread that we know has stopped, any that a listing still adds was created before that. */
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

void detach(void) {
  run_stop_quietly();
  watches_remove_all();
  filters_clear_all();
  traps_arm_all(false);
  uint64_t result;
  traps_forget();
  while (code_count > 0 && thread_count > 0) {
    code_count--;
    inject_system_call(threads[0], (uint64_t[7]){SYS_munmap, code[code_count].address, code[code_count].length},
                       &result);
  }
  while (thread_count > 0) {
    thread_deliver(threads[thread_count - 1], PTRACE_DETACH);
    thread_remove(threads[thread_count - 1]);
  }
  process_id = 0;
}

uint64_t map_memory(uint64_t wanted, uint64_t length, int protection) {
  uint64_t address;
  uint64_t call[7] = {SYS_mmap, wanted, length, (uint64_t)protection, MAP_PRIVATE | MAP_ANONYMOUS, (uint64_t)-1};
  inject_system_call(threads[0], call, &address);
  if ((int64_t)address >= 0 && protection & PROT_EXEC) {
    code = resize(code, code_count + 1, sizeof *code);
    code[code_count++] = (struct mapping){address, length};
  }
  return address;
}

void mappings_forget(void) { code_count = 0; }
