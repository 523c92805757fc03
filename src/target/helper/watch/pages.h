/* The pages that watches need protected. They are "closed" while they are, and otherwise "open". */
#pragma once

#include "../process/threads.h"

/* Works them out from the watches. They must be open. */
void pages_choose(void);
void pages_forget(void);

/* The program may have changed its own mappings, which are then read again before the pages next close. */
void pages_distrust(void);

bool pages_exist(void);
bool pages_are_closed(void);
bool pages_overlap(uint64_t address, uint64_t length);
bool pages_hold_code(uint64_t address, uint64_t length);
bool pages_refuse_reads(void);

/* The system calls are made in `thread`. No thread may be running user code. */
void pages_close(struct thread *thread);
void pages_open(struct thread *thread);
