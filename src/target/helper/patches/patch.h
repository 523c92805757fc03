/* The record of one patch. The engine makes it, and src/arch/patching.ts explains each part. */
#pragma once

#include "../io/wire.h"
#include "../process/memory.h"

enum row_kind { ROW_CHECKING, ROW_COUNTING, ROW_PASSED, ROW_COPY, ROW_LEAVING };

struct patch_row {
  uint64_t origin;
  uint32_t offset, kind, depth, saved_count;
};

/* `offset` is in struct float_registers or in struct registers. */
struct saved_register {
  uint32_t is_floating, offset, size, below;
};

struct patch {
  /* The address of the trap whose condition it runs. */
  uint64_t trap;
  struct jump jump;
  uint64_t area, area_size, entry;
  uint32_t old_count_offset;
  uint8_t *code;
  struct saved_register *saves;
  struct patch_row *rows;
  size_t code_size, save_count, row_count;

  /* Threads can be in the generated code only while it is PATCH_ARMED. */
  enum { PATCH_LIFTED, PATCH_ARMED, PATCH_ABANDONED } state;
  bool is_mapped;
  /* The hits that the helper has had to pass itself since the patch was last armed or lifted. */
  unsigned heat;
  /* How many more threads may stray into the traps within the jump before we give the patch up. */
  int64_t stray_allowance;
  enum { COUNTER_UNNEEDED, COUNTER_WANTED, COUNTER_SHARED, COUNTER_REFUSED } counter_state;
  /* Our own view of the skip counter, once it is shared. */
  _Atomic int64_t *counter;
  /* What the engine has been told last. */
  enum patch_news news;
};

/* Every patch that the engine has given us. */
extern struct patch **patches;
extern size_t patch_count;

/* Reads a patch and adds it to the list. Returns NULL if it is malformed, or if its trap has one already. */
struct patch *patch_add(struct reader *message);
void patch_free(struct patch *patch);
struct patch *patch_at(uint64_t trap);
