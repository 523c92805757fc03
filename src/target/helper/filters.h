/* A trap's filter passes the hits that the engine need not hear of: those whose condition is false, and the next so
 * many.
 *
 * A filter may have a pad: a copy of the trap's instruction elsewhere in the program, followed by a jump back. A thread
 * that is sent through it needs no second stop, and the trap stays in place, so no other thread has to wait. */
#pragma once

#include "threads.h"
#include "wire.h"

enum { PAD_SIZE = 64 };

void filter_set(uint64_t address, uint64_t skip, uint64_t pad, struct reader condition);
void filter_clear(uint64_t address);
void filters_clear_all(void);

/* Tells the engine of the hits that were counted without it. */
void filters_report(void);

/* For a thread with NEWS_TRAP. If the hit is filtered out its news is cleared, and it is left to pass the trap. */
void filter_judge(struct thread *thread, bool may_use_pad);

/* Brings a stopped thread out of a pad, which nobody else must see it in. Other threads must be stopped. */
void leave_pad(struct thread *thread);
bool is_in_pad(struct thread *thread);
