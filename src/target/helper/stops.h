/* Turns what waitpid reports into the state of our threads. Nothing here decides who runs next. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "threads.h"

/* 0 before the launch and after the exit. */
extern pid_t process_id;
/* The signals that reach the program without a stop, with bit n-1 for signal n. */
extern uint64_t passed_signals;

/* Takes in one change of state, waiting for it if `wait` is set. Returns false if there was none.
 * `*stopped` is the thread that stopped, or NULL: any thread may have been freed by this call. */
bool absorb_next(bool wait, struct thread **stopped);

/* Waits until `tid` has stopped. Returns NULL if it ended instead. */
struct thread *await_stop(pid_t tid);

/* Brings every thread to THREAD_STOPPED, apart from those in the middle of a vfork. */
void halt_all(void);
