/* Reports a stop to the engine, together with the data that the engine would otherwise ask for next. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Sends each thread's stop event with its registers, and clears the event. The top page of a stack and the given
 * `pages` of memory go along. */
void report_stop(bool are_all_stopped, const uint64_t pages[], size_t page_count);
