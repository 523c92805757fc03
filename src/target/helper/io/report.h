/* Telling the engine of a stop, along with what it is about to ask for. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Sends and clears the threads' news, with their registers, the top of a stack, and `pages`. */
void report_stop(bool are_all_stopped, const uint64_t pages[], size_t page_count);
