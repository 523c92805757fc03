/* Answers the requests about what makes the program stop: traps, their target-side conditions, and watchpoints. */
#pragma once

#include "../io/wire.h"

const char *serve_insert_trap(struct reader *request);
const char *serve_remove_trap(struct reader *request);
const char *serve_lend_buffer(struct reader *request);
const char *serve_set_condition(struct reader *request);
const char *serve_clear_condition(struct reader *request);
const char *serve_set_patch(struct reader *request);
const char *serve_add_watch(struct reader *request);
const char *serve_remove_watch(struct reader *request);
