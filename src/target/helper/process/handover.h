/* Passing a child process on to another debugger, since a process can have only one tracer. */
#pragma once

#include <sys/types.h>

/* Detaches from a child that is stopped and free of our traps, and leaves it waiting under SIGSTOP. If no debugger
 * attaches in time, a watcher process continues it, even if the helper has ended. */
void hand_over(pid_t child);
