/* One checkpoint: a frozen copy of the program's memory, with all that a fork leaves out. */
#pragma once

#include <time.h>

#include "../io/wire.h"
#include "../process/memory.h"
#include "mappings.h"

struct bytes {
  uint8_t *start;
  size_t size;
};

struct checkpoint {
  uint32_t id;
  /* 0 once someone else has killed it. */
  pid_t copy;
  /* By the clock that stamps files. */
  struct timespec time;
  /* The threads' names and registers, as the reply to REQUEST_OPEN_CHECKPOINT has them. */
  struct bytes threads;
  /* The text of /proc/PID/maps. */
  char *maps;
  struct originals *originals;
  struct survey *survey;
  /* For each of the survey's mappings, its bytes if it is SAVED. */
  struct bytes *saved;
  /* An older survey misses a recent MADV_WIPEONFORK. The copy still has that flag, so we survey it before we read. */
  bool is_survey_old;
  struct survey *survey_of_copy;
  /* The bytes that it takes from the start, and those of the pages that the program has changed or freed since. */
  uint64_t own_bytes, page_bytes;
};

/* The caller has set `id`, `maps`, `survey` and `is_survey_old`, and all threads are stopped. `sets` holds the numbers
 * of the register sets to save. Whatever the outcome, checkpoint_free undoes it. */
enum checkpoint_loss checkpoint_take(struct checkpoint *checkpoint, struct reader sets);
void checkpoint_free(struct checkpoint *checkpoint);

/* Makes the copy the kernel's first choice when memory runs out. Returns false if that is not allowed. */
bool checkpoint_offer_to_oom_killer(const struct checkpoint *checkpoint);

/* Returns how many bytes were readable, and in `gap` why no more were. */
size_t checkpoint_read(struct checkpoint *checkpoint, uint64_t address, uint8_t *bytes, size_t count, enum gap *gap);
