#include "breakpoint-requests.h"

#include <errno.h>

#include "../run/displaced-step.h"
#include "trap-conditions.h"
#include "../process/memory.h"
#include "../process/rescue.h"
#include "../run/run.h"
#include "../watch/watch.h"

const char *serve_insert_trap(struct reader *request) {
  uint64_t address = take_u64(request);
  uint8_t original;
  /* A program that we have let go of would die of a trap. */
  if (thread_count == 0 || is_engine_behind() || memory_read(address, &original, 1) != 1 || !trap_insert(address))
    return refuse(EFAULT, "trap");
  trap_set_halts(address, take_u32(request));
  rescue_note((struct alteration){address, 1, original});
  return reply_done();
}

const char *serve_remove_trap(struct reader *request) {
  uint64_t address = take_u64(request);
  filter_clear(address);
  trap_remove(address);
  return reply_done();
}

const char *serve_lend_buffer(struct reader *request) {
  step_buffer = is_engine_behind() ? 0 : take_u64(request);
  return reply_done();
}

const char *serve_set_filter(struct reader *request) {
  uint64_t address = take_u64(request), skip = take_u64(request), pad = take_u64(request);
  bool halts = take_u32(request);
  if (request->malformed || !trap_is_at(address)) return refuse(EINVAL, "request");
  filter_set(address, (struct filter_options){skip, pad, halts}, *request);
  return reply_done();
}

const char *serve_clear_filter(struct reader *request) {
  filter_clear(take_u64(request));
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
