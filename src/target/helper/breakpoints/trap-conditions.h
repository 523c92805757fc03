/* Target-side conditions. With one, the helper resumes a thread that hits a trap without asking the engine, if the
 * condition is false or the hit is one of those to be skipped.
 *
 * Such a trap may have its own displaced-step buffer: a copy of the trapped instruction elsewhere in the program,
 * followed by a jump back. A thread that runs through it needs no second stop, which makes it twice as fast as a single
 * step in the shared buffer (displaced-step.h). */
#pragma once

#include "../io/wire.h"
#include "../process/threads.h"

struct condition_options {
  uint64_t skip, displaced_buffer;
  /* Whether a match is sure to be shown to the user, so that all threads stop at once. */
  bool halts;
  /* Whether the engine is to hear when the trap has become hot, so that it can make a patch. */
  bool wants_patch;
};

bool condition_is_at(uint64_t address);
bool condition_has_code(uint64_t address, struct reader code);

/* If the trap has a condition, it must have the same code. Only its options change. */
void condition_set(uint64_t address, struct condition_options options, struct reader code);
void condition_clear(uint64_t address);
void conditions_clear_all(void);

/* The hits that are left to skip go to the counters of the patches, or come back from there. Only one side counts at a
 * time: the program, the helper or the engine. */
void conditions_lend_skips(void);
void conditions_reclaim_skips(void);

/* Tells the engine how many hits have been skipped since it was last told. */
void conditions_report_skips(void);

/* Checks the condition for a thread with STOP_TRAP. If the hit is not to stop, this clears the stop event, and the
 * thread will step over the trap. `may_count` is false while the engine is counting hits itself, and a true condition
 * then leaves the event as it is. */
void condition_check(struct thread *thread, bool may_count);
bool condition_halts(uint64_t address);

/* Moves a thread from a trap to the start of that trap's displaced-step buffer. Returns false if it has none. */
bool enter_displaced_buffer(struct thread *thread);

/* Brings a stopped thread out of such a buffer, since neither the engine nor a signal handler may see it there. */
void leave_displaced_buffer(struct thread *thread);
bool is_in_displaced_buffer(struct thread *thread);
