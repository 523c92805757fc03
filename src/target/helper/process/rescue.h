/* Saving a process that we attached to, if the helper is killed.
 *
 * The kernel would let the process run on into a trap, and die of it. So we arrange that the helper's death sends it
 * SIGSTOP. The engine has been told of everything that we altered, and starts another helper to undo it all and
 * continue the process. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "../io/wire.h"

struct alteration {
  uint64_t address;
  /* TRAP_LENGTH for a trap, and otherwise the length of some protected pages. 0 says that no page is watched any
   * more. */
  uint64_t length;
  /* The code under the trap, or the pages' own protection. */
  uint64_t original;
};

/* Between these two, the end of the helper stops the process. */
void rescue_arm(pid_t pid);
void rescue_disarm(void);

/* Tells the engine of an alteration, if the rescue is armed. */
void rescue_note(struct alteration alteration);

/* Runs in the second helper. On failure errno is set; it is ESRCH if the process needs no rescue. */
bool rescue(pid_t pid, struct reader *alterations);
