/* Taking hold of a process that is already running, and letting go of one. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* Leaves all its threads stopped. On failure errno is set, and the process is as it was. */
bool attach(pid_t pid);

/* Takes out of the program all that we put in, and lets it run on. */
void detach(void);

/* Maps memory in the program. Returns its address, or a negative errno. Code is unmapped again by detach; data stays,
 * since the user may have stored a pointer to it. */
uint64_t map_memory(uint64_t wanted, uint64_t length, int protection);
void mappings_forget(void);
