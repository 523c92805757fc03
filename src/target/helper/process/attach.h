/* Attaching to a process that is already running, and detaching from one. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Leaves all its threads stopped. On failure errno is set, and the process is as it was. */
bool attach(pid_t pid);

/* Removes our traps and watchpoints from the program, and lets it run on untraced. */
void detach(void);
