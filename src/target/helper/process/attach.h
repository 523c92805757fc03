/* Taking hold of a process that is already running, and letting go of one. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Leaves all its threads stopped. On failure errno is set, and the process is as it was. */
bool attach(pid_t pid);

/* Takes out of the program all that we put in, and lets it run on. */
void detach(void);
