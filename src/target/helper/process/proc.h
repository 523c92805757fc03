/* Reading /proc. A thread may have gone at any time, and then nothing is there. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

FILE *proc_open(pid_t tid, const char *name);
void proc_close(FILE *file);

/* A number from the `status` file, such as "TracerPid", or 0. */
uint64_t proc_status(pid_t tid, const char *field, int base);

/* 'R' for running, 'S' for sleeping, 'Z' for dead and so on, or 0. */
char proc_state(pid_t tid);

/* How many time slices the thread has had, or 0 if the kernel does not count them. */
uint64_t proc_time_slices(pid_t tid);

/* Whether a signal has stopped the process, or SIGSTOP is about to. */
bool is_stopping(pid_t pid);

/* The address at which the program starts, or 0. */
uint64_t proc_entry_point(pid_t tid);
