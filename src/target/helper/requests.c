#include "requests.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>
#include <unistd.h>

#include "call.h"
#include "launch.h"
#include "memory.h"
#include "output.h"
#include "run.h"
#include "single-step.h"
#include "stops.h"
#include "util.h"

/* A handler replies and returns NULL, or returns the step that failed, with errno set. */
typedef const char *handler(struct reader *request);

static const char *done(void) {
  begin_message(REPLY_DONE);
  return NULL;
}

static const char *refuse(int code, const char *step) {
  errno = code;
  return step;
}

static struct thread *take_stopped_thread(struct reader *request) {
  struct thread *thread = thread_find((pid_t)take_u32(request));
  return is_running() ? NULL : thread;
}

static const char *serve_launch(struct reader *request) {
  struct launch what;
  what.path = take_text(request);
  what.cwd = take_text(request);
  what.argv = take_texts(request);
  what.env = take_texts(request);
  for (int i = 0; i < 3; i++) {
    what.streams[i].mode = take_u8(request);
    what.streams[i].path = take_text(request);
  }
  const char *failed = request->malformed || process_id ? refuse(EINVAL, "request") : launch(&what);
  int code = errno;
  free(what.path);
  free(what.cwd);
  free_texts(what.argv);
  free_texts(what.env);
  for (int i = 0; i < 3; i++) free(what.streams[i].path);
  if (failed) return refuse(code, failed);
  done();
  put_u32((uint32_t)process_id);
  return NULL;
}

static const char *serve_read_memory(struct reader *request) {
  uint64_t address = take_u64(request);
  size_t length = take_u32(request);
  if (length >= LARGEST_MESSAGE) return refuse(EMSGSIZE, "request");
  void *bytes = resize(NULL, length, 1);
  done();
  put_bytes(bytes, memory_read(address, bytes, length));
  free(bytes);
  return NULL;
}

static const char *serve_write_memory(struct reader *request) {
  uint64_t address = take_u64(request);
  return !request->malformed && memory_write(address, request->next, request->left) ? done() : refuse(EFAULT, "memory");
}

static const char *serve_get_registers(struct reader *request) {
  static uint8_t bytes[16 << 10];
  struct thread *thread = take_stopped_thread(request);
  struct iovec registers = {bytes, sizeof bytes};
  if (!thread) return refuse(ESRCH, "thread");
  if (ptrace(PTRACE_GETREGSET, thread->tid, (uintptr_t)take_u32(request), &registers) < 0) return "registers";
  done();
  put_bytes(bytes, registers.iov_len);
  return NULL;
}

static const char *serve_set_registers(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  uintptr_t set = take_u32(request);
  struct iovec registers = {(void *)request->next, request->left};
  if (!thread) return refuse(ESRCH, "thread");
  return ptrace(PTRACE_SETREGSET, thread->tid, set, &registers) < 0 ? "registers" : done();
}

static const char *serve_insert_trap(struct reader *request) { return trap_insert(take_u64(request)) ? done() : "trap"; }

static const char *serve_remove_trap(struct reader *request) {
  /* A thread may have hit the trap a moment ago, and has to be recognised while the trap is still known. */
  run_suspend();
  trap_remove(take_u64(request));
  run_continue();
  return done();
}

static const char *serve_resume(struct reader *request) {
  struct plan plan;
  plan.alone = (pid_t)take_u32(request);
  plan.stepping = (pid_t)take_u32(request);
  plan.start = take_u64(request);
  plan.end = take_u64(request);
  plan.frame_top = take_u64(request);
  plan.budget = take_u32(request);
  if (request->malformed || is_running()) return refuse(EINVAL, "request");
  /* The reply goes first, so that the engine takes the stop that follows for a new one. */
  done();
  run_start(plan);
  return NULL;
}

static const char *serve_interrupt(struct reader *request) {
  (void)request;
  run_interrupt();
  return done();
}

static const char *serve_discard_signal(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  if (!thread) return refuse(ESRCH, "thread");
  thread->signal.si_signo = 0;
  return done();
}

static const char *serve_pass_signals(struct reader *request) {
  passed_signals = take_u64(request);
  return done();
}

static const char *serve_read_proc(struct reader *request) {
  char path[PATH_MAX], bytes[PATH_MAX];
  char *name = take_text(request);
  /* The main thread may have ended, and then its entries are empty. */
  snprintf(path, sizeof path, "/proc/%d/%s", thread_count ? threads[0]->tid : process_id, name);
  free(name);
  ssize_t count = readlink(path, bytes, sizeof bytes);
  int file = count < 0 ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (count < 0 && file < 0) return "proc";
  done();
  if (file < 0) {
    put_bytes(bytes, (size_t)count);
    return NULL;
  }
  while ((count = read(file, bytes, sizeof bytes)) > 0) put_bytes(bytes, (size_t)count);
  close_or_die(file);
  return NULL;
}

static const char *serve_system_call(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  uint64_t scratch = take_u64(request), call[7], result;
  for (int i = 0; i < 7; i++) call[i] = take_u64(request);
  if (!thread || request->malformed) return refuse(ESRCH, "thread");
  if (!inject_system_call(thread, scratch, call, &result)) return "system call";
  done();
  put_u64(result);
  return NULL;
}

static const char *serve_call(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  struct call call = {.return_address = take_u64(request)};
  call.time_limit_ms = take_u32(request);
  const uint8_t *registers = take_bytes(request, sizeof call.general + sizeof call.floating);
  if (!thread || !registers) return refuse(ESRCH, "thread");
  memcpy(&call.general, registers, sizeof call.general);
  memcpy(&call.floating, registers + sizeof call.general, sizeof call.floating);
  enum call_outcome outcome = call_function(thread, &call);
  /* The wait may have taken the signal that tells the main loop of an exit. */
  if (raise(SIGCHLD) != 0) die("raise");
  output_drain();
  done();
  put_u8((uint8_t)outcome);
  put_u32((uint32_t)call.signal.si_signo);
  put_u32((uint32_t)call.signal.si_code);
  put_u64((uintptr_t)call.signal.si_addr);
  put_bytes(&call.general, sizeof call.general);
  put_bytes(&call.floating, sizeof call.floating);
  return NULL;
}

static const char *serve_kill(struct reader *request) {
  (void)request;
  run_kill();
  return done();
}

static handler *const HANDLERS[] = {
    [REQUEST_LAUNCH] = serve_launch,
    [REQUEST_READ_MEMORY] = serve_read_memory,
    [REQUEST_WRITE_MEMORY] = serve_write_memory,
    [REQUEST_GET_REGISTERS] = serve_get_registers,
    [REQUEST_SET_REGISTERS] = serve_set_registers,
    [REQUEST_INSERT_TRAP] = serve_insert_trap,
    [REQUEST_REMOVE_TRAP] = serve_remove_trap,
    [REQUEST_RESUME] = serve_resume,
    [REQUEST_INTERRUPT] = serve_interrupt,
    [REQUEST_DISCARD_SIGNAL] = serve_discard_signal,
    [REQUEST_PASS_SIGNALS] = serve_pass_signals,
    [REQUEST_READ_PROC] = serve_read_proc,
    [REQUEST_SYSTEM_CALL] = serve_system_call,
    [REQUEST_KILL] = serve_kill,
    [REQUEST_CALL] = serve_call,
};

void serve(struct reader *request) {
  uint8_t kind = take_u8(request);
  handler *handle = kind < sizeof HANDLERS / sizeof *HANDLERS ? HANDLERS[kind] : NULL;
  const char *failed = handle ? handle(request) : refuse(ENOSYS, "request");
  if (failed) reply_failure(failed);
}
