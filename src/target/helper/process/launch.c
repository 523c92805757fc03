#include "launch.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../io/output.h"
#include "../run/stops.h"
#include "../util.h"
#include "own-signals.h"
#include "process-group.h"

static const char *const STREAM_NAMES[] = {"stdin", "stdout", "stderr"};

struct inheritance inheritance;

/* The child is a copy of us until it execs, so a pointer to a literal means the same on both sides. */
struct failure {
  const char *step;
  int code;
};

/* Returns -1 on failure, and `number` itself for an inherited stream. */
static int open_stream(const struct launch *what, int number, const int opened[]) {
  const char *path = what->streams[number].path;
  enum stream_mode mode = what->streams[number].mode;
  bool is_file = mode == STREAM_FILE || mode == STREAM_APPEND;
  if (mode == STREAM_INHERIT) return number;
  if (number == 0) return open(is_file ? path : "/dev/null", O_RDONLY | O_CLOEXEC);
  if (!is_file) return output_capture(number);
  /* One file for both must have one position, or each would write over the other. */
  if (number == 2 && strcmp(path, what->streams[1].path) == 0) return fcntl(opened[1], F_DUPFD_CLOEXEC, 3);
  return open(path, O_WRONLY | O_CREAT | (mode == STREAM_APPEND ? O_APPEND : O_TRUNC) | O_CLOEXEC, 0666);
}

/* Runs in the child. Returns the step that failed, or NULL. */
static const char *inherit(void) {
  struct rlimit files;
  if (!own_signals_restore()) return "signal";
  for (int number = 1; number < 32; number++) {
    if (inheritance.ignored_signals & SIGNAL_BIT(number) && signal(number, SIG_IGN) == SIG_ERR) return "signal";
  }
  if (getrlimit(RLIMIT_NOFILE, &files) < 0) return "limit";
  if (inheritance.open_files && inheritance.open_files < files.rlim_cur) files.rlim_cur = inheritance.open_files;
  return setrlimit(RLIMIT_NOFILE, &files) < 0 ? "limit" : NULL;
}

/* Runs in the child, and returns only the step that failed. */
static const char *become_program(const struct launch *what, const int streams[3]) {
  const char *failed = inherit();
  if (failed) return failed;
  for (int number = 0; number < 3; number++) {
    if (streams[number] != number && dup2(streams[number], number) < 0) return STREAM_NAMES[number];
  }
  if (chdir(what->cwd) < 0) return "cwd";
  /* We ask for the same addresses in every run. That is only a convenience, which containers may refuse. */
  int current = personality(0xffffffff);
  if (current >= 0) personality((unsigned long)current | ADDR_NO_RANDOMIZE);
  if (!what->amends_env && clearenv() != 0) return "env";
  for (char **entry = what->env; *entry; entry++) {
    if ((strchr(*entry, '=') ? putenv(*entry) : unsetenv(*entry)) != 0) return "env";
  }
  if (strchr(what->path, '/')) execv(what->path, what->argv);
  else execvp(what->path, what->argv);
  return "exec";
}

static _Noreturn void run_child(const struct launch *what, const int streams[3], int gate, int report) {
  char go;
  if (read(gate, &go, 1) != 1) _exit(127);
  struct failure failure = {become_program(what, streams), 0};
  failure.code = errno;
  _exit(write(report, &failure, sizeof failure) < 0 ? 126 : 127);
}

/* Starts to trace the child, lets it through the gate, and follows it up to its exec. */
static struct failure seize(pid_t child, int gate, int report) {
  struct failure failure = {"ptrace", 0};
  if (ptrace(PTRACE_SEIZE, child, 0, trace_options | PTRACE_O_EXITKILL) < 0) {
    failure.code = errno;
    if (kill(child, SIGKILL) < 0 || waitpid(child, NULL, 0) < 0) die("ending the child");
    return failure;
  }
  trace_options |= PTRACE_O_EXITKILL;
  process_id = child;
  if (write(gate, "", 1) != 1) die("starting the child");
  struct thread *thread = thread_add(child);
  thread_set_state(thread, THREAD_RUNNING);
  while ((thread = await_stop(child)) && thread->stop_event != STOP_EXEC) thread_resume(thread, PTRACE_CONT, 0);
  if (thread) {
    thread->stop_event = STOP_NONE;
    halt_all();
    return (struct failure){NULL, 0};
  }
  while (process_id) handle_next_status(true, &thread);
  return read(report, &failure, sizeof failure) == sizeof failure ? failure : (struct failure){"exec", ENOEXEC};
}

/* In the user's terminal the program belongs to the job that the shell has made, which is our own process group. */
static bool is_in_users_job(const struct launch *what) {
  for (int number = 0; number < 3; number++) {
    if (what->streams[number].mode == STREAM_INHERIT) return true;
  }
  return tcgetpgrp(STDIN_FILENO) == getpgrp();
}

static struct failure start(const struct launch *what, const int streams[3]) {
  int gate[2], report[2];
  if (pipe2(gate, O_CLOEXEC) < 0 || pipe2(report, O_CLOEXEC) < 0) die("pipe");
  pid_t child = fork();
  struct failure failure = {"fork", errno};
  if (child == 0) {
    close_or_die(gate[1]);
    run_child(what, streams, gate[0], report[1]);
  }
  close_or_die(report[1]);
  if (is_in_users_job(what)) own_signals_share_group();
  else if (child > 0) group_create(child);
  if (child > 0) failure = seize(child, gate[1], report[0]);
  close_or_die(gate[0]);
  close_or_die(gate[1]);
  close_or_die(report[0]);
  return failure;
}

const char *launch(const struct launch *what) {
  int streams[3], opened = 0;
  while (opened < 3 && (streams[opened] = open_stream(what, opened, streams)) >= 0) opened++;
  struct failure failure = opened == 3 ? start(what, streams) : (struct failure){STREAM_NAMES[opened], errno};
  while (opened-- > 0) {
    if (streams[opened] != opened) close_or_die(streams[opened]);
  }
  errno = failure.code;
  return failure.step;
}
