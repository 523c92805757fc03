/* The list of checkpoints: the engine's requests about them, and the limits on how many there are and what they hold. */
#pragma once

#include <sys/types.h>

#include "../io/wire.h"

const char *serve_checkpoint(struct reader *request);
const char *serve_open_checkpoint(struct reader *request);
const char *serve_read_checkpoint(struct reader *request);
const char *serve_release_checkpoint(struct reader *request);

/* Does the work that need not hold the program up, and keeps to the limits while it runs. Returns how many
 * milliseconds may pass before the next call, or -1. */
int history_tend(void);

size_t history_length(void);

/* Takes a wait status that is no thread's. Returns false if it is not that of a copy either. */
bool history_claims_status(pid_t pid, int status);

/* Ends the copies and the forker, and waits until they have gone. */
void history_end(void);
