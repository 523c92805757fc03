/* Saving a process that we attached to, if the helper is killed.
 *
 * The kernel would let the process run on into a trap, and die of it. So the helper's death first sends it SIGSTOP. The
 * engine, which has been told of all that we altered, then starts another helper to undo that and continue it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "../io/wire.h"

struct alteration {
  uint64_t address;
  /* 1 for a trap. For protected pages it is their length, and 0 says that all pages have been given up. */
  uint64_t length;
  /* The byte under the trap, or the pages' own protection. */
  uint64_t original;
};

/* Between these two, the end of the helper stops the process. */
void rescue_arm(pid_t pid);
void rescue_disarm(void);

/* Tells the engine of an alteration, if the rescue is armed. */
void rescue_note(struct alteration alteration);

/* In the second helper. On failure errno is set; it is ESRCH if the process needs no rescue. */
bool rescue(pid_t pid, struct reader *alterations);
