/* Small utilities that the whole helper shares. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Prints what failed, with errno, and ends the helper. The kernel then kills a program that we launched. */
_Noreturn void die(const char *what);

/* realloc for `count` items, which never returns NULL. */
void *resize(void *items, size_t count, size_t item_size);

int64_t monotonic_ns(void);

void close_or_die(int descriptor);

/* Forks a process that can outlive the helper: it is not our child, has its own process group, and keeps only the two
 * descriptors given (-1 for none). Returns true in that process, and false in the helper. */
bool become_independent(int kept, int also_kept);
