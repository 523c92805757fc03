/* The requests that read files on the program's machine. */
#pragma once

#include "wire.h"

/* Each replies and returns NULL, or returns the step that failed, with errno set. */
const char *serve_read_proc(struct reader *request);
const char *serve_read_file(struct reader *request);
