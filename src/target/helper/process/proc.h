/* Reading /proc. A thread may have gone at any time, and then nothing is there. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

FILE *proc_open(pid_t tid, const char *name);
void proc_close(FILE *file);

/* These return the whole of a text file, which the caller frees, or NULL with errno set. */
char *read_text(const char *path);
char *proc_read(pid_t tid, const char *name);

/* Fields of the `stat` file, numbered as in proc_pid_stat(5). */
enum stat_field {
  STAT_MINOR_FAULTS = 10,
  STAT_MAJOR_FAULTS = 12,
  STAT_USER_TICKS = 14,
  STAT_SYSTEM_TICKS = 15,
  STAT_START_OF_STACK = 28,
};

/* A number from the text of a `stat` file, or 0. */
uint64_t stat_field(const char *stat, enum stat_field field);
uint64_t proc_stat(pid_t tid, enum stat_field field);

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
