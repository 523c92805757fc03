/* A trap's filter passes the hits that the engine need not hear of: those whose condition is false, and the next so
 * many.
 *
 * A filter may have a pad: a copy of the trap's instruction elsewhere in the program, followed by a jump back. A thread
 * that is sent through it needs no second stop, which makes it twice as fast as a displaced step. */
#pragma once

#include "../process/threads.h"
#include "../io/wire.h"

struct filter_options {
  uint64_t skip, pad;
  /* Whether a match is sure to be shown to the user, so that all threads stop at once. */
  bool halts;
};

void filter_set(uint64_t address, struct filter_options options, struct reader condition);
void filter_clear(uint64_t address);
void filters_clear_all(void);

/* Tells the engine of the hits that were counted without it. */
void filters_report(void);

/* For a thread with NEWS_TRAP. If the hit is filtered out its news is cleared, and it is left to pass the trap.
 * While the engine is counting hits itself, `may_count` is false, and a true condition leaves the news as it is. */
void filter_judge(struct thread *thread, bool may_count);
bool filter_halts(uint64_t address);

/* Moves a thread from a trap to the start of its pad. Returns false if there is none. */
bool enter_pad(struct thread *thread);

/* Brings a stopped thread out of a pad, which nobody else must see it in. */
void leave_pad(struct thread *thread);
bool is_in_pad(struct thread *thread);
