#include "patches.h"

#include <errno.h>

#include "../watch/watch.h"
#include "fault-actions.h"
#include "patch-memory.h"

/* Arming stops all threads, so a lifted patch first has to prove that its trap is still hot. */
enum { HITS_BEFORE_ARMING = 32, FIRST_STRAY_ALLOWANCE = 100 };

/* Tells the engine, unless it has been told the same last. */
static void patch_tell(struct patch *patch, enum patch_news news) {
  if (patch->news == news) return;
  patch->news = news;
  begin_message(EVENT_PATCHING);
  put_u64(patch->trap);
  put_u8((uint8_t)news);
}

bool patches_accept(struct reader *message) {
  struct patch *patch = patch_add(message);
  if (patch) patch->heat = HITS_BEFORE_ARMING;
  return patch != NULL;
}

void patches_inherit(struct reader *message) {
  for (uint32_t count = take_u32(message); count > 0 && !message->malformed; count--) {
    struct patch *patch = patch_add(message);
    if (patch) patch->state = PATCH_ARMED;
  }
}

void patch_note_hit(uint64_t trap, bool is_counted) {
  struct patch *patch = patch_at(trap);
  if (!patch) return;
  if (patch->heat < HITS_BEFORE_ARMING) patch->heat++;
  if (is_counted && patch->counter_state == COUNTER_UNNEEDED) patch->counter_state = COUNTER_WANTED;
}

static bool has_other_trap(const struct patch *patch) {
  for (uint64_t address = patch->jump.address; address < patch->jump.address + patch->jump.length; address++) {
    if (address != patch->trap && trap_is_at(address)) return true;
  }
  return false;
}

/* Looks for the obstacles that may go away again. */
static bool may_be_armed(struct patch *patch) {
  if (patch->state == PATCH_ABANDONED) return false;
  if (watch_count > 0) patch_tell(patch, PATCH_WATCHED);
  else if (has_other_trap(patch)) patch_tell(patch, PATCH_CROWDED);
  else return true;
  return false;
}

/* Whether other code jumps into the patch so often that its traps cost more than the one that it replaces. */
static bool has_too_many_strays(const struct patch *patch) {
  return patch->state == PATCH_ARMED && patch->stray_allowance < 0;
}

bool patches_want_arming(void) {
  for (size_t i = 0; i < patch_count; i++) {
    struct patch *patch = patches[i];
    bool has_work = patch->state == PATCH_LIFTED || patch->counter_state == COUNTER_WANTED;
    if (has_too_many_strays(patch) || (has_work && patch->heat >= HITS_BEFORE_ARMING && may_be_armed(patch)))
      return true;
  }
  return false;
}

static void abandon(struct patch *patch, enum patch_news reason) {
  patch->state = PATCH_ABANDONED;
  patch_tell(patch, reason);
}

static void arm(struct patch *patch) {
  int error = patch->is_mapped ? 0 : patch_map(patch);
  if (error) {
    abandon(patch, error == EPERM ? PATCH_CONFINED : PATCH_NO_MEMORY);
    return;
  }
  /* Without a counter in the program, each hit that meets the condition traps, and the helper counts it. */
  if (patch->counter_state == COUNTER_WANTED)
    patch->counter_state = patch_share_counter(patch) ? COUNTER_SHARED : COUNTER_REFUSED;
  if (!jump_insert(&patch->jump)) {
    abandon(patch, PATCH_CODE_CHANGED);
    return;
  }
  patch->state = PATCH_ARMED;
  if (patch->stray_allowance < FIRST_STRAY_ALLOWANCE) patch->stray_allowance = FIRST_STRAY_ALLOWANCE;
  patch_tell(patch, PATCH_RUNNING);
}

void patches_arm(void) {
  bool is_guarded = patch_count > 0 && fault_actions_record();
  for (size_t i = 0; i < patch_count; i++) {
    patches[i]->heat = 0;
    if (!may_be_armed(patches[i])) continue;
    if (is_guarded) arm(patches[i]);
    else abandon(patches[i], PATCH_CONFINED);
  }
}

void patches_lift(void) {
  for (size_t i = 0; i < patch_count; i++) {
    struct patch *patch = patches[i];
    if (patch->state != PATCH_ARMED) continue;
    jump_take_out(&patch->jump);
    patch->heat = 0;
    if (has_too_many_strays(patch)) abandon(patch, PATCH_JUMPED_INTO);
    else patch->state = PATCH_LIFTED;
  }
}

bool patches_are_armed(void) {
  for (size_t i = 0; i < patch_count; i++) {
    if (patches[i]->state == PATCH_ARMED) return true;
  }
  return false;
}

bool is_patched(uint64_t address, size_t length) {
  for (size_t i = 0; i < patch_count; i++) {
    const struct jump *jump = &patches[i]->jump;
    if (jump->is_in && address < jump->address + jump->length && address + length > jump->address) return true;
  }
  return false;
}

static void drop(struct patch *patch) {
  patch_tell(patch, PATCH_REMOVED);
  patch_free(patch);
}

void patch_remove(uint64_t trap) {
  struct patch *patch = patch_at(trap);
  if (!patch) return;
  if (patch->is_mapped) patch_unmap(patch);
  drop(patch);
}

void patches_remove_all(void) {
  while (patch_count > 0) patch_remove(patches[0]->trap);
}

void patches_forget(void) {
  while (patch_count > 0) drop(patches[0]);
}
