#include "breakpoint-requests.h"

#include <errno.h>

#include "../patches/patches.h"
#include "../process/memory.h"
#include "../process/rescue.h"
#include "../run/displaced-step.h"
#include "../run/run.h"
#include "../watch/watch.h"
#include "trap-conditions.h"

static bool insert_trap(uint64_t address, bool halts) {
  trap_word original;
  /* A program that we have detached from would die of a trap. */
  if (thread_count == 0 || is_engine_behind()) return false;
  if (!memory_read_all(address, &original, TRAP_LENGTH) || !trap_insert(address)) return false;
  trap_set_halts(address, halts);
  rescue_note((struct alteration){address, TRAP_LENGTH, original});
  return true;
}

const char *serve_insert_trap(struct reader *request) {
  uint64_t address = take_u64(request);
  bool meets_patch = !trap_is_at(address) && is_patched(address, TRAP_LENGTH);
  if (meets_patch) run_lift_patches();
  bool is_inserted = insert_trap(address, take_u32(request));
  if (meets_patch) run_continue();
  return is_inserted ? reply_done() : refuse(EFAULT, "trap");
}

/* Clears a trap's condition, and its patch if it has one. Returns true if it had to suspend the program for that. */
static bool withdraw_condition(uint64_t address) {
  bool has_patch = patch_at(address) != NULL;
  if (has_patch) run_suspend();
  condition_clear(address);
  patch_remove(address);
  return has_patch;
}

const char *serve_remove_trap(struct reader *request) {
  uint64_t address = take_u64(request);
  bool is_suspended = withdraw_condition(address);
  trap_remove(address);
  if (is_suspended) run_continue();
  return reply_done();
}

const char *serve_lend_buffer(struct reader *request) {
  shared_step_buffer = is_engine_behind() ? 0 : take_u64(request);
  return reply_done();
}

const char *serve_set_condition(struct reader *request) {
  uint64_t address = take_u64(request), skip = take_u64(request), buffer = take_u64(request);
  bool halts = take_u32(request), wants_patch = take_u32(request);
  if (request->malformed || !trap_is_at(address)) return refuse(EINVAL, "request");
  bool is_suspended = !condition_has_code(address, *request) && withdraw_condition(address);
  if (trap_is_at(address))
    condition_set(address, (struct condition_options){skip, buffer, halts, wants_patch}, *request);
  if (is_suspended) run_continue();
  return reply_done();
}

const char *serve_clear_condition(struct reader *request) {
  if (withdraw_condition(take_u64(request))) run_continue();
  return reply_done();
}

const char *serve_set_patch(struct reader *request) {
  struct reader head = *request;
  return condition_is_at(take_u64(&head)) && patches_accept(request) ? reply_done() : refuse(EINVAL, "request");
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
