/* Decides when the program's mappings are surveyed again, and counts the pages that the copies come to hold.
 *
 * A copy holds a page once the program has changed or freed its own. So the newest copy holds the anonymous memory that
 * the program had at the fork, less what the two still share. Only a survey tells how much that is. After a short run
 * we go by the count of page faults instead, which errs on the high side. */
#pragma once

#include "checkpoint.h"

/* Fills in what a new checkpoint needs before its fork. On failure `survey` stays NULL, and errno is set. These
 * functions return how many more bytes the newest copy holds than they have reported so far. */
uint64_t surveyor_prepare(struct checkpoint *checkpoint);

/* For a running program. It surveys only if the answer might be more than `room`. */
uint64_t surveyor_follow(uint64_t room);

/* For a program that has just stopped, and may stay so for long. It surveys if the page faults suggest more than
 * `room`. */
uint64_t surveyor_settle(uint64_t room);

void surveyor_forget(void);
