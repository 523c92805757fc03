/* Passing a child process on to another debugger, since a process can have only one tracer. */
#pragma once

#include <sys/types.h>

/* Lets go of a child that is stopped and free of our traps, and leaves it waiting under SIGSTOP. If nobody has attached
 * to it after a while it is continued, whatever has become of us. */
void hand_over(pid_t child);
