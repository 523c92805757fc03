#include "patch.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "../util.h"

struct patch **patches;
size_t patch_count;

/* Reads a u32 count and that many items. The caller frees the result. */
static void *take_items(struct reader *message, size_t item_size, size_t *count) {
  *count = take_u32(message);
  const uint8_t *items = take_bytes(message, *count * item_size);
  if (!items) *count = 0;
  void *copy = resize(NULL, *count, item_size);
  return items ? memcpy(copy, items, *count * item_size) : copy;
}

static bool take_jump(struct reader *message, struct jump *jump) {
  jump->length = take_u32(message);
  const uint8_t *bytes = take_bytes(message, 2 * jump->length);
  if (!bytes || jump->length > LONGEST_JUMP) return false;
  memcpy(jump->original, bytes, jump->length);
  memcpy(jump->replacement, bytes + jump->length, jump->length);
  return true;
}

static bool is_consistent(const struct patch *patch) {
  for (const struct saved_register *save = patch->saves; save < patch->saves + patch->save_count; save++) {
    size_t room = save->is_floating ? sizeof(struct float_registers) : sizeof(struct registers);
    if (save->offset > room || save->size > room - save->offset) return false;
  }
  for (size_t i = 0; i < patch->row_count; i++) {
    if (patch->rows[i].saved_count > patch->save_count) return false;
  }
  uint64_t offset = patch->entry - patch->area;
  bool fits = offset < PAGE && offset + patch->code_size + PAGE <= patch->area_size;
  return fits && patch->row_count > 0 && patch->rows[0].offset == 0 &&
         patch->trap - patch->jump.address < patch->jump.length &&
         patch->old_count_offset <= sizeof(struct registers) - sizeof(int64_t);
}

struct patch *patch_add(struct reader *message) {
  struct patch *patch = resize(NULL, 1, sizeof *patch);
  *patch = (struct patch){.trap = take_u64(message)};
  patch->jump.address = take_u64(message);
  patch->area = take_u64(message);
  patch->area_size = take_u64(message);
  patch->entry = take_u64(message);
  patch->old_count_offset = take_u32(message);
  bool has_jump = take_jump(message, &patch->jump);
  patch->code = take_items(message, 1, &patch->code_size);
  patch->saves = take_items(message, sizeof *patch->saves, &patch->save_count);
  patch->rows = take_items(message, sizeof *patch->rows, &patch->row_count);
  bool is_valid = has_jump && !message->malformed && is_consistent(patch) && !patch_at(patch->trap);
  patches = resize(patches, patch_count + 1, sizeof *patches);
  patches[patch_count++] = patch;
  jump_register(&patch->jump);
  if (!is_valid) patch_free(patch);
  return is_valid ? patch : NULL;
}

void patch_free(struct patch *patch) {
  size_t i = 0;
  while (patches[i] != patch) i++;
  patches[i] = patches[--patch_count];
  jump_forget(&patch->jump);
  if (patch->counter && munmap(patch->counter, PAGE) < 0) die("munmap");
  free(patch->code);
  free(patch->saves);
  free(patch->rows);
  free(patch);
}

struct patch *patch_at(uint64_t trap) {
  for (size_t i = 0; i < patch_count; i++) {
    if (patches[i]->trap == trap) return patches[i];
  }
  return NULL;
}
