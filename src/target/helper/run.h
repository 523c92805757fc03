/* Letting the program run until some thread has news, and then stopping all of it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum { MOST_PAGES_AHEAD = 64 };

/* What the engine wants. What the threads are seen to do is in struct thread. */
struct plan {
  /* If not 0, the only thread that runs. */
  pid_t alone;
  /* If not 0, the thread that is single-stepped while it stays from `start` to `end` and its stack pointer stays
   * below `frame_top`, at most `budget` times. */
  pid_t stepping;
  uint64_t start, end, frame_top;
  uint32_t budget;
  /* Pages of memory to send along with the stop. */
  uint32_t page_count;
  uint64_t pages[MOST_PAGES_AHEAD];
};

bool is_running(void);
void run_start(struct plan plan);
void run_interrupt(void);

/* Takes in all that has happened to the threads, without waiting. */
void run_poll(void);

/* Brackets work that needs all threads stopped, whether the program is running or not. */
void run_suspend(void);
void run_continue(void);

/* Stops all threads for good, and tells nobody. */
void run_stop_quietly(void);

/* Kills the program and waits until it has gone. */
void run_kill(void);
