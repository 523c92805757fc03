#include "requests.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#include "attach.h"
#include "call.h"
#include "children.h"
#include "files.h"
#include "filters.h"
#include "launch.h"
#include "memory.h"
#include "output.h"
#include "run.h"
#include "stops.h"
#include "util.h"
#include "watch.h"

bool is_attached;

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
  what.amends_env = take_u32(request);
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
  uint64_t before = get_pc(thread);
  if (ptrace(PTRACE_SETREGSET, thread->tid, set, &registers) < 0) return "registers";
  /* A thread that is moved onto a trap is shown there, so the trap has been seen. */
  if (get_pc(thread) != before) thread->reported_pc = get_pc(thread);
  return done();
}

static const char *serve_insert_trap(struct reader *request) {
  return trap_insert(take_u64(request)) ? done() : "trap";
}

static const char *serve_remove_trap(struct reader *request) {
  /* A thread may have hit the trap a moment ago, and has to be recognised while the trap is still known. */
  run_suspend();
  uint64_t address = take_u64(request);
  filter_clear(address);
  trap_remove(address);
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
  for (plan.page_count = 0; request->left > 0 && plan.page_count < MOST_PAGES_AHEAD; plan.page_count++) {
    plan.pages[plan.page_count] = take_u64(request);
  }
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

static const char *serve_map(struct reader *request) {
  uint64_t wanted = take_u64(request), length = take_u64(request);
  if (is_running() || thread_count == 0) return refuse(EBUSY, "memory");
  int64_t address = (int64_t)map_memory(wanted, length, (int)take_u32(request));
  if (address < 0) return refuse((int)-address, "memory");
  done();
  put_u64((uint64_t)address);
  return NULL;
}

static const char *serve_attach(struct reader *request) {
  pid_t pid = (pid_t)take_u32(request);
  if (pid <= 0 || process_id) return refuse(EINVAL, "request");
  return (is_attached = attach(pid)) ? done() : "ptrace";
}

static const char *serve_detach(struct reader *request) {
  pid_t pid = process_id;
  if (pid) detach();
  if (take_u32(request) && !is_attached) process_id = pid;
  return done();
}

static const char *serve_send_signal(struct reader *request) {
  pid_t pid = (pid_t)take_u32(request);
  int signal = (int)take_u32(request);
  if (pid <= 0 || !process_id || request->malformed) return refuse(ESRCH, "signal");
  return kill(pid, signal) < 0 ? "signal" : done();
}

static const char *serve_follow_forks(struct reader *request) {
  (void)request;
  follows_forks = true;
  return done();
}

static const char *serve_set_filter(struct reader *request) {
  uint64_t address = take_u64(request), skip = take_u64(request), pad = take_u64(request);
  if (request->malformed || !trap_is_at(address)) return refuse(EINVAL, "request");
  filter_set(address, skip, pad, *request);
  return done();
}

static const char *serve_clear_filter(struct reader *request) {
  filter_clear(take_u64(request));
  return done();
}

static const char *serve_add_watch(struct reader *request) {
  uint32_t id = take_u32(request);
  uint64_t address = take_u64(request);
  size_t length = take_u32(request);
  run_suspend();
  struct watch *watch = watch_add(id, address, length, take_u32(request));
  int code = errno;
  bool uses_pages = watch && !watch->registers;
  run_continue();
  if (!watch) return refuse(code, "memory");
  done();
  put_u8(uses_pages);
  return NULL;
}

static const char *serve_remove_watch(struct reader *request) {
  run_suspend();
  watch_remove(take_u32(request));
  run_continue();
  return done();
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
  if (outcome == CALL_REFUSED) return refuse(EINVAL, "registers");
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
    [REQUEST_MAP] = serve_map,
    [REQUEST_KILL] = serve_kill,
    [REQUEST_CALL] = serve_call,
    [REQUEST_ATTACH] = serve_attach,
    [REQUEST_DETACH] = serve_detach,
    [REQUEST_SEND_SIGNAL] = serve_send_signal,
    [REQUEST_FOLLOW_FORKS] = serve_follow_forks,
    [REQUEST_SET_FILTER] = serve_set_filter,
    [REQUEST_CLEAR_FILTER] = serve_clear_filter,
    [REQUEST_ADD_WATCH] = serve_add_watch,
    [REQUEST_REMOVE_WATCH] = serve_remove_watch,
    [REQUEST_READ_FILE] = serve_read_file,
};

void serve(struct reader *request) {
  uint8_t kind = take_u8(request);
  handler *handle = kind < sizeof HANDLERS / sizeof *HANDLERS ? HANDLERS[kind] : NULL;
  const char *failed = handle ? handle(request) : refuse(ENOSYS, "request");
  if (failed) reply_failure(failed);
}
