/* The program's standard output and error, when they are captured and sent to the engine. */
#pragma once

#include <poll.h>
#include <sys/types.h>

/* Returns the program's end of a new channel for descriptor 1 or 2, or -1. */
int output_capture(int descriptor);

/* Puts a process group in the foreground of the channel that is our controlling terminal, if one is. */
void output_set_foreground(pid_t group);

void output_poll_set(struct pollfd slots[2]);

/* Sends what has been written so far. */
void output_drain(void);

/* Called when the helper ends. A child of the program may live on, so this leaves a process behind that reads and
 * discards its output. */
void output_abandon(void);
