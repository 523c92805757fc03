/* The helper's answer to what cannot be recovered from: say why, and end. The kernel then kills the program. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

_Noreturn void die(const char *what);

/* realloc for `count` items, which never returns NULL. */
void *resize(void *items, size_t count, size_t item_size);

int64_t monotonic_ns(void);

void close_or_die(int descriptor);

/* Forks a process that is no child of ours, in a process group of its own, and with only the descriptors named (or -1).
 * Returns true in it. */
bool become_independent(int kept, int also_kept);
