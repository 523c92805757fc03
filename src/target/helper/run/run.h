/* Letting the program run until some thread has news.
 *
 * Most news leads to nothing that the user sees, so only the threads that have it wait for the engine, and the others
 * run on. All threads stop when the engine asks for that, or at once if the news is sure to be shown. */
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

/* After an exec that the engine has not heard of yet, its addresses are those of a program that is gone. */
bool is_engine_behind(void);

void run_start(struct plan plan);

/* Each stops all threads and reports that: the first while the engine waits for a report, the second on its turn. */
void run_interrupt(void);
void run_halt(void);

/* On the engine's turn: makes one more thread wait for the engine. Returns NULL if there is no such thread. */
struct thread *run_hold(pid_t tid);

/* Takes in all that has happened to the threads, without waiting. */
void run_poll(void);

/* Stops all threads for some work, whether the program is running or not. */
void run_suspend(void);
/* Sets going the threads that have stopped and have no reason to wait. It ends a suspension, too. */
void run_continue(void);

/* Stops all threads for good, and tells nobody. */
void run_stop_quietly(void);

/* Kills the program and waits until it has gone. */
void run_kill(void);
