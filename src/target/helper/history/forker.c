#include "forker.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "../call/seccomp.h"
#include "../children/children.h"
#include "../io/requests.h"
#include "../process/memory.h"
#include "../process/proc.h"
#include "../run/single-step.h"
#include "../run/stops.h"
#include "../util.h"

/* The child is traced from its start, and its parent does not stop to report it. */
enum { QUIETLY_TRACED = CLONE_PTRACE | CLONE_UNTRACED };
/* The kernel's result for a fork that a signal got in the way of. */
enum { ERESTARTNOINTR = 513 };

/* What `ps` shows for the forker and the copies. */
static const char NAME[16] = "scopewalk-copy";

pid_t forker;

/* The registers for a system call, with the pc at a system-call instruction that the program has anyway. */
static struct registers at_call_site;
/* Copies that we have killed, and whose end waitpid has not reported yet. */
static pid_t *dying;
static size_t dying_count;
/* Whether a copy has ended as the forker's child, so that the forker has to wait for it too. */
static bool has_zombies;

/* Returns false if the process ended instead of stopping. */
static bool await(pid_t pid, int *status) {
  pid_t result;
  do result = waitpid(pid, status, __WALL);
  while (result < 0 && errno == EINTR);
  return result == pid && WIFSTOPPED(*status);
}

static void kill_or_die(pid_t pid) {
  if (kill(pid, SIGKILL) < 0 && errno != ESRCH) die("kill");
}

static void await_end(pid_t pid) {
  for (int status; await(pid, &status);) trace(PTRACE_CONT, pid, 0, 0);
}

/* Makes one system call in a stopped process of ours. Returns its result, or -ESRCH if the process has been killed. */
static int64_t call_in(pid_t pid, const uint64_t call[7]) {
  struct registers registers = at_call_site;
  syscall_prepare(&registers, call[0]);
  for (int i = 0; i < SYSCALL_ARGUMENTS; i++) syscall_set_argument(&registers, i, call[i + 1]);
  if (!check_ptrace(registers_write(pid, &registers))) return -ESRCH;
  /* SIGSTOP cannot be blocked, and may stop the process before the call. Stepping again discards it. */
  for (int status; registers_pc(&registers) == registers_pc(&at_call_site);) {
    if (!trace(PTRACE_SINGLESTEP, pid, 0, 0) || !await(pid, &status) || !check_ptrace(registers_read(pid, &registers)))
      return -ESRCH;
    if (WSTOPSIG(status) != SIGTRAP && WSTOPSIG(status) != SIGSTOP) return -EFAULT;
  }
  return syscall_result(&registers);
}

static bool is_call_site(uint64_t address) { return is_system_call_at(address) && !memory_is_altered(address); }

/* Looks in the vDSO, which is never unmapped, or else in any code. Returns 0 if there is no such instruction. */
static uint64_t find_call_site(pid_t tid, const char *mapping_name) {
  FILE *maps = proc_open(tid, "maps");
  uint64_t site = 0, start, end;
  for (char line[512], modes[5]; maps && !site && fgets(line, sizeof line, maps);) {
    if (sscanf(line, "%" SCNx64 "-%" SCNx64 " %4s", &start, &end, modes) != 3) continue;
    if (modes[2] != 'x' || !strstr(line, mapping_name)) continue;
    uint8_t page[PAGE];
    for (; !site && start < end && memory_read_all(start, page, PAGE); start += PAGE) {
      for (size_t at = 0; !site && at + SYSCALL_LENGTH <= PAGE; at += TRAP_LENGTH) {
        if (memcmp(page + at, SYSCALL_INSTRUCTION, SYSCALL_LENGTH) == 0 && is_call_site(start + at)) site = start + at;
      }
    }
  }
  if (maps) proc_close(maps);
  return site || !*mapping_name ? site : find_call_site(tid, "");
}

static bool choose_call_site(pid_t tid) {
  uint64_t site = find_call_site(tid, "[vdso]");
  registers_set_pc(&at_call_site, site);
  return site != 0;
}

/* Closing a copy of a descriptor releases no lock: a POSIX lock belongs to the program's own table of descriptors, and
 * any other lasts until the last copy is closed. */
static bool close_descriptors(void) {
#ifdef SYS_close_range
  if (call_in(forker, (uint64_t[7]){SYS_close_range, 0, ~0u}) == 0) return true;
#endif
  char path[32];
  snprintf(path, sizeof path, "/proc/%d/fd", forker);
  DIR *folder = opendir(path);
  if (!folder) return false;
  for (struct dirent *entry; (entry = readdir(folder));) {
    if (entry->d_name[0] != '.') call_in(forker, (uint64_t[7]){SYS_close, (uint64_t)atoi(entry->d_name)});
  }
  if (closedir(folder) < 0) die("closedir");
  return true;
}

/* Cuts the forker's ties to the program. `scratch` is some of their memory, which the caller will restore. */
static bool isolate(uint64_t scratch) {
  return call_in(forker, (uint64_t[7]){SYS_setsid}) >= 0 && close_descriptors() && memory_write(scratch, "/", 2) &&
         call_in(forker, (uint64_t[7]){SYS_chdir, scratch}) != -ESRCH && memory_write(scratch, NAME, sizeof NAME) &&
         call_in(forker, (uint64_t[7]){SYS_prctl, PR_SET_NAME, scratch}) == 0;
}

static int64_t call_in_program(pid_t tid, const uint64_t call[7]) {
  uint64_t result = (uint64_t)-ESRCH;
  struct thread *thread = thread_find(tid);
  if (thread) inject_system_call(thread, call, &result);
  return (int64_t)result;
}

/* Starts a process that shares the program's memory. Returns its id, or a negated errno. */
static pid_t clone_program(pid_t tid, uint64_t flags) {
  pid_t child = (pid_t)call_in_program(tid, (uint64_t[7]){SYS_clone, CLONE_VM | QUIETLY_TRACED | flags});
  uint64_t all = UINT64_MAX;
  if (child < 0) return child;
  /* The child has inherited the program's filter. We suspended that for the clone, so we may suspend it here too. The
   * processes that the child starts inherit these options. */
  uintptr_t options = PTRACE_O_EXITKILL | (is_confined(tid) ? PTRACE_O_SUSPEND_SECCOMP : 0);
  bool is_ready = await_first_stop(child) && trace(PTRACE_SETOPTIONS, child, 0, options) &&
                  trace(PTRACE_SETSIGMASK, child, sizeof all, (uintptr_t)&all);
  return is_ready ? child : -ESRCH;
}

/* The parent of a process that we attached to must not get a child from us, and nor must the process. So a middle
 * process, whose end sends no signal, starts the forker and dies. The orphan goes to `init`. */
static pid_t clone_as_orphan(pid_t tid) {
  pid_t middle = clone_program(tid, 0);
  if (middle < 0) return middle;
  int status;
  pid_t orphan = (pid_t)call_in(middle, (uint64_t[7]){SYS_clone, CLONE_VM | QUIETLY_TRACED | SIGCHLD});
  if (orphan > 0 && !await(orphan, &status)) orphan = -ESRCH;
  kill_or_die(middle);
  await_end(middle);
  call_in_program(tid, (uint64_t[7]){SYS_wait4, (uint64_t)middle, 0, __WALL | WNOHANG});
  return orphan;
}

static bool adopts_orphans(pid_t tid, uint64_t scratch) {
  int is_subreaper = 0;
  if (call_in_program(tid, (uint64_t[7]){SYS_prctl, PR_GET_CHILD_SUBREAPER, scratch}) == 0)
    memory_read_all(scratch, &is_subreaper, sizeof is_subreaper);
  return is_subreaper || process_id == 1;
}

/* In another namespace the forker would have an id that we do not know, and might even become its `init`. */
static bool forks_into_our_namespace(pid_t tid) {
  char path[64];
  struct stat ours, its;
  snprintf(path, sizeof path, "/proc/%d/ns/pid_for_children", tid);
  if (stat("/proc/self/ns/pid_for_children", &ours) < 0) return true;
  return stat(path, &its) == 0 ? its.st_ino == ours.st_ino : errno == EACCES;
}

/* A process that only shares the program's memory is on our list too, and its parent is the program. */
static bool can_start_forker(struct thread *thread) {
  return is_usable(thread) && (pid_t)proc_status(thread->tid, "Tgid", 10) == process_id;
}

enum checkpoint_loss loss_of_errno(int code) {
  switch (code) {
    case EPERM: return LOSS_SECCOMP;
    case EAGAIN: return LOSS_PROCESS_LIMIT;
    case ENOMEM: return LOSS_LITTLE_MEMORY;
    case ESRCH:
    case ERESTARTNOINTR: return LOSS_PASSING;
    default: return LOSS_NO_FORK;
  }
}

static enum checkpoint_loss start_from(pid_t tid, uint64_t scratch) {
  if (is_attached && adopts_orphans(tid, scratch)) return LOSS_ADOPTS_ORPHANS;
  pid_t started = is_attached ? clone_as_orphan(tid) : clone_program(tid, CLONE_PARENT);
  if (started < 0) return loss_of_errno(-started);
  forker = started;
  if (isolate(scratch)) return LOSS_NONE;
  forker_end();
  return LOSS_NO_FORK;
}

enum checkpoint_loss forker_start(void) {
  struct thread *thread = first_thread(can_start_forker);
  if (!thread || !get_registers(thread, &at_call_site)) return LOSS_PASSING;
  pid_t tid = thread->tid;
  /* The single step that makes our call would put an ignored SIGTRAP back to its default. */
  if (proc_status(tid, "SigIgn", 16) & SIGNAL_BIT(SIGTRAP)) return LOSS_PASSING;
  if (!forks_into_our_namespace(tid)) return LOSS_NAMESPACE;
  uint64_t scratch = proc_stat(tid, STAT_START_OF_STACK);
  uint8_t borrowed[sizeof NAME];
  if (!scratch) return LOSS_UNDUMPABLE;
  if (!choose_call_site(tid) || !memory_read_all(scratch, borrowed, sizeof borrowed)) return LOSS_NO_FORK;
  enum checkpoint_loss loss = start_from(tid, scratch);
  memory_write(scratch, borrowed, sizeof borrowed);
  return loss;
}

static void reap_zombies(void) {
  while (has_zombies) has_zombies = call_in(forker, (uint64_t[7]){SYS_wait4, (uint64_t)-1, 0, __WALL | WNOHANG}) > 0;
}

pid_t forker_fork(void) {
  if (!is_call_site(registers_pc(&at_call_site)) && !choose_call_site(forker)) return -ENOSYS;
  reap_zombies();
  /* The copies are our own children if the forker is. Otherwise they are the forker's, since `init` may not reap. */
  pid_t copy = (pid_t)call_in(forker, (uint64_t[7]){SYS_clone, QUIETLY_TRACED | (is_attached ? 0 : CLONE_PARENT)});
  if (copy == -ESRCH) forker_end();
  return copy;
}

bool copy_unmap(pid_t copy, bool is_first, uint64_t start, uint64_t end) {
  int status;
  return (!is_first || await(copy, &status)) && call_in(copy, (uint64_t[7]){SYS_munmap, start, end - start}) == 0;
}

void copy_kill(pid_t copy) {
  /* If we have already waited for its end, its id may be another process's by now. */
  if (waitid(P_PID, (id_t)copy, &(siginfo_t){0}, WEXITED | WNOHANG | WNOWAIT | __WALL) < 0) return;
  /* Under this policy, a copy that wakes to free its memory takes the processor from nobody. It may be refused. */
  (void)sched_setscheduler(copy, SCHED_BATCH, &(struct sched_param){0});
  kill_or_die(copy);
  dying = resize(dying, dying_count + 1, sizeof *dying);
  dying[dying_count++] = copy;
}

void forker_note_exit(pid_t pid) {
  if (pid == forker) forker = 0;
  for (size_t i = 0; i < dying_count; i++) {
    if (dying[i] != pid) continue;
    dying[i] = dying[--dying_count];
    has_zombies = is_attached;
  }
}

void forker_end(void) {
  has_zombies |= is_attached && dying_count > 0;
  while (dying_count > 0) await_end(dying[--dying_count]);
  if (!forker) return;
  if (is_call_site(registers_pc(&at_call_site))) reap_zombies();
  copy_kill(forker);
  if (dying_count > 0) await_end(dying[--dying_count]);
  forker = 0;
  has_zombies = false;
}
