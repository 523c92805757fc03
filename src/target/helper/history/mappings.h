/* Finds the memory that a fork does not freeze, and decides what a checkpoint does about each piece of it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

enum treatment {
  /* A private mapping of a file. The copy has it, and it is true for as long as the file does not change. */
  IN_COPY,
  /* The same, but we read the file itself, because the mapping could hold a lock on it. */
  IN_FILE,
  SAVED,
  NOT_KEPT,
};

struct mapping {
  uint64_t start, end, offset, inode;
  char *path;
  enum treatment treatment;
  /* Whether a copy must unmap it. A mapping keeps its file open, and with it the program's `flock` on that file. */
  bool is_unmapped;
  /* Whether it is part of the executable or of a library. */
  bool is_module;
};

/* What one reading of `smaps` has found. Checkpoints share it until the next one. */
struct survey {
  size_t users;
  /* Sorted by address. Ordinary anonymous memory is left out. */
  struct mapping *mappings;
  size_t count;
  /* How many bytes of anonymous memory the process shares with another, such as a copy. */
  uint64_t shared_bytes;
  bool has_userfaultfd;
};

/* Returns NULL if the process cannot be read. `tid` is a thread that has the program's descriptors. The kernel walks
 * the page tables for this, which costs about as much as a fork. */
struct survey *survey_take(pid_t process, pid_t tid);
void survey_release(struct survey *survey);

/* The first mapping that ends above `address`, or NULL. */
const struct mapping *survey_find(const struct survey *survey, uint64_t address);

/* Whether two texts of `maps` have the same files and shared memory in the same places. */
bool have_same_files(const char *maps, const char *other);
