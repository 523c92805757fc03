#include "requests.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "../breakpoints/breakpoint-requests.h"
#include "../call/call.h"
#include "../children/children.h"
#include "../patches/patches.h"
#include "../history/history.h"
#include "../process/attach.h"
#include "../process/launch.h"
#include "../process/memory.h"
#include "../process/own-signals.h"
#include "../process/rescue.h"
#include "../run/run.h"
#include "../run/signals.h"
#include "../run/single-step.h"
#include "../run/stops.h"
#include "../util.h"
#include "../watch/watch.h"
#include "files.h"
#include "output.h"

bool is_attached;

/* A handler replies and returns NULL, or returns the step that failed, with errno set. */
typedef const char *handler(struct reader *request);

static struct thread *take_stopped_thread(struct reader *request) {
  struct thread *thread = run_hold((pid_t)take_u32(request));
  return is_engine_behind() ? NULL : thread;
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
  reply_done();
  put_u32((uint32_t)process_id);
  return NULL;
}

static const char *serve_read_memory(struct reader *request) {
  uint64_t address = take_u64(request);
  size_t length = take_u32(request);
  if (length >= LARGEST_MESSAGE) return refuse(EMSGSIZE, "request");
  void *bytes = resize(NULL, length, 1);
  reply_done();
  put_bytes(bytes, memory_read(address, bytes, length));
  free(bytes);
  return NULL;
}

static const char *serve_write_memory(struct reader *request) {
  uint64_t address = take_u64(request);
  bool meets_patch = is_patched(address, request->left);
  if (meets_patch) run_lift_patches();
  bool is_written = !request->malformed && !is_engine_behind() && memory_write(address, request->next, request->left);
  if (meets_patch) run_continue();
  if (!is_written) return refuse(EFAULT, "memory");
  watches_accept_write(address, request->left);
  return reply_done();
}

static const char *serve_get_registers(struct reader *request) {
  static uint8_t bytes[16 << 10];
  struct thread *thread = take_stopped_thread(request);
  struct iovec registers = {bytes, sizeof bytes};
  if (!thread) return refuse(ESRCH, "thread");
  if (ptrace(PTRACE_GETREGSET, thread->tid, (uintptr_t)take_u32(request), &registers) < 0) return "registers";
  reply_done();
  put_bytes(bytes, registers.iov_len);
  return NULL;
}

static const char *serve_set_registers(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  uintptr_t set = take_u32(request);
  struct iovec registers = {(void *)request->next, request->left};
  if (!thread) return refuse(ESRCH, "thread");
  if (thread->vfork_child) return refuse(EBUSY, "registers");
  uint64_t before = get_pc(thread);
  thread->has_registers = false;
  if (ptrace(PTRACE_SETREGSET, thread->tid, set, &registers) < 0) return "registers";
  /* The user sees a thread at the place that it was moved to, so a trap there must not stop it again. */
  if (get_pc(thread) != before) thread->reported_pc = get_pc(thread);
  return reply_done();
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
  if (request->malformed || !has_reported()) return refuse(EINVAL, "request");
  /* The reply goes first, so that the engine takes the stop that follows for a new one. */
  reply_done();
  run_start(plan);
  return NULL;
}

static const char *serve_interrupt(struct reader *request) {
  (void)request;
  run_interrupt();
  return reply_done();
}

static const char *serve_halt(struct reader *request) {
  (void)request;
  run_halt();
  return reply_done();
}

static const char *serve_discard_signal(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  if (!thread) return refuse(ESRCH, "thread");
  thread->signal.si_signo = 0;
  return reply_done();
}

static const char *serve_pass_signals(struct reader *request) {
  passed_signals = take_u64(request);
  discarded_signals = take_u64(request);
  return reply_done();
}

/* The memory is never unmapped, since the user may store a pointer to it in the program. */
static const char *serve_map(struct reader *request) {
  uint64_t length = take_u64(request), address;
  uint64_t call[7] = {SYS_mmap, 0, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, (uint64_t)-1};
  struct thread *thread = has_reported() ? first_thread(is_usable) : NULL;
  if (!thread) return refuse(EBUSY, "memory");
  inject_system_call(thread, call, &address);
  run_continue();
  if ((int64_t)address < 0) return refuse((int)-address, "memory");
  reply_done();
  put_u64(address);
  return NULL;
}

static const char *serve_inherit(struct reader *request) {
  inheritance.open_files = take_u64(request);
  inheritance.ignored_signals = take_u64(request);
  if (take_u32(request)) stand_in_adopt_parent();
  return reply_done();
}

static const char *serve_take_signal(struct reader *request) {
  uint32_t signal = take_u32(request);
  if (signal < 1 || signal > 64) return refuse(EINVAL, "signal");
  reply_done();
  put_u8(own_signals_take((int)signal));
  return NULL;
}

static const char *serve_attach(struct reader *request) {
  pid_t pid = (pid_t)take_u32(request);
  if (pid <= 0 || process_id) return refuse(EINVAL, "request");
  if (!(is_attached = attach(pid))) return "ptrace";
  rescue_disarm();
  rescue_arm(pid);
  return reply_done();
}

static const char *serve_rescue(struct reader *request) {
  pid_t pid = (pid_t)take_u32(request);
  if (pid <= 0 || process_id) return refuse(EINVAL, "request");
  return rescue(pid, request) ? reply_done() : "ptrace";
}

static const char *serve_detach(struct reader *request) {
  pid_t pid = process_id;
  if (pid) detach();
  if (take_u32(request) && !is_attached) process_id = pid;
  return reply_done();
}

static const char *serve_send_signal(struct reader *request) {
  pid_t pid = (pid_t)take_u32(request);
  int signal = (int)take_u32(request);
  if (pid <= 0 || !process_id || request->malformed) return refuse(ESRCH, "signal");
  return kill(pid, signal) < 0 ? "signal" : reply_done();
}

static const char *serve_follow_forks(struct reader *request) {
  (void)request;
  follows_forks = true;
  return reply_done();
}

static const char *serve_call(struct reader *request) {
  struct thread *thread = take_stopped_thread(request);
  struct call call = {.return_address = take_u64(request)};
  call.time_limit_ms = take_u32(request);
  const uint8_t *registers = take_bytes(request, sizeof call.general + sizeof call.floating);
  if (!thread || !registers) return refuse(ESRCH, "thread");
  if (thread->vfork_child) return refuse(EBUSY, "thread");
  memcpy(&call.general, registers, sizeof call.general);
  memcpy(&call.floating, registers + sizeof call.general, sizeof call.floating);
  enum call_outcome outcome = call_function(thread, &call);
  /* The wait may have taken the signal that tells the main loop of an exit. */
  if (raise(SIGCHLD) != 0) die("raise");
  if (outcome == CALL_REFUSED) return refuse(EINVAL, "registers");
  output_drain();
  reply_done();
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
  return reply_done();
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
    [REQUEST_SET_CONDITION] = serve_set_condition,
    [REQUEST_CLEAR_CONDITION] = serve_clear_condition,
    [REQUEST_ADD_WATCH] = serve_add_watch,
    [REQUEST_REMOVE_WATCH] = serve_remove_watch,
    [REQUEST_READ_FILE] = serve_read_file,
    [REQUEST_HALT] = serve_halt,
    [REQUEST_LEND_BUFFER] = serve_lend_buffer,
    [REQUEST_INHERIT] = serve_inherit,
    [REQUEST_TAKE_SIGNAL] = serve_take_signal,
    [REQUEST_RESCUE] = serve_rescue,
    [REQUEST_SET_PATCH] = serve_set_patch,
    [REQUEST_CHECKPOINT] = serve_checkpoint,
    [REQUEST_OPEN_CHECKPOINT] = serve_open_checkpoint,
    [REQUEST_READ_CHECKPOINT] = serve_read_checkpoint,
    [REQUEST_RELEASE_CHECKPOINT] = serve_release_checkpoint,
};

void serve(struct reader *request) {
  uint8_t kind = take_u8(request);
  handler *handle = kind < sizeof HANDLERS / sizeof *HANDLERS ? HANDLERS[kind] : NULL;
  const char *failed = handle ? handle(request) : refuse(ENOSYS, "request");
  if (failed) reply_failure(failed);
}
