#include "breakpoint-requests.h"

#include <errno.h>

#include "../process/memory.h"
#include "../process/rescue.h"
#include "../run/displaced-step.h"
#include "../run/run.h"
#include "../watch/watch.h"
#include "trap-conditions.h"

const char *serve_insert_trap(struct reader *request) {
  uint64_t address = take_u64(request);
  trap_word original;
  /* A program that we have detached from would die of a trap. */
  if (thread_count == 0 || is_engine_behind()) return refuse(EFAULT, "trap");
  if (!memory_read_all(address, &original, TRAP_LENGTH) || !trap_insert(address)) return refuse(EFAULT, "trap");
  trap_set_halts(address, take_u32(request));
  rescue_note((struct alteration){address, TRAP_LENGTH, original});
  return reply_done();
}

const char *serve_remove_trap(struct reader *request) {
  uint64_t address = take_u64(request);
  condition_clear(address);
  trap_remove(address);
  return reply_done();
}

const char *serve_lend_buffer(struct reader *request) {
  shared_step_buffer = is_engine_behind() ? 0 : take_u64(request);
  return reply_done();
}

const char *serve_set_condition(struct reader *request) {
  uint64_t address = take_u64(request), skip = take_u64(request), buffer = take_u64(request);
  bool halts = take_u32(request);
  if (request->malformed || !trap_is_at(address)) return refuse(EINVAL, "request");
  condition_set(address, (struct condition_options){skip, buffer, halts}, *request);
  return reply_done();
}

const char *serve_clear_condition(struct reader *request) {
  condition_clear(take_u64(request));
  return reply_done();
}

const char *serve_add_watch(struct reader *request) {
  uint32_t id = take_u32(request);
  uint64_t address = take_u64(request);
  size_t length = take_u32(request);
  run_suspend();
  struct watch *watch = watch_add(id, address, length, take_u32(request));
  int code = errno;
  if (watch) watch->halts = take_u32(request);
  bool uses_pages = watch && !watch->registers;
  run_continue();
  if (!watch) return refuse(code, "memory");
  reply_done();
  put_u8(uses_pages);
  return NULL;
}

const char *serve_remove_watch(struct reader *request) {
  run_suspend();
  watch_remove(take_u32(request));
  run_continue();
  return reply_done();
}
