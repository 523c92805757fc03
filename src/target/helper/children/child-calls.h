/* System calls in a new child process, which is stopped and is not on our list of threads. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Makes the child call prctl. Returns false if it did not, as when a seccomp filter might punish the call. */
bool child_prctl(pid_t child, int option, unsigned long value);
