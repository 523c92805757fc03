/* Lets the program run until some thread has a stop event.
 *
 * Most stop events lead to nothing that the user sees, so only the threads that have one wait for the engine, and the
 * others run on. All threads stop when the engine asks for that, or at once if the event is sure to be shown. */
#pragma once

#include "../process/threads.h"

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

/* Whether any thread may be running. */
bool is_running(void);
/* Whether it is the engine's turn: it has had a report, and has not resumed the program since. */
bool has_reported(void);

/* Whether the program has called exec and the engine has not heard of it yet, so that its addresses are out of date. */
bool is_engine_behind(void);

void run_start(struct plan plan);

/* Each of these stops all threads and reports that. The first acts while the engine waits for a report, and the second
 * while it is the engine's turn. */
void run_interrupt(void);
void run_halt(void);

/* Makes one more thread wait for the engine, on the engine's turn. Returns NULL if there is no such thread. */
struct thread *run_hold(pid_t tid);

/* Handles all that has happened to the threads, without waiting. */
void run_poll(void);

/* Stops all threads for some work, whether the program is running or not. */
void run_suspend(void);
/* Does the same if a patch is armed. A thread that runs under our control must not come to one. */
void run_lift_patches(void);
/* Resumes the threads that have stopped and have no reason to wait. This also ends a run_suspend. */
void run_continue(void);

/* Stops all threads without a report to the engine, as is needed before we detach. */
void run_stop_quietly(void);

/* Kills the program and waits until it has gone. */
void run_kill(void);
