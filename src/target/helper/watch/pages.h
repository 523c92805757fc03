/* The pages that page-protection watchpoints lie on, and the switching of their protection. */
#pragma once

#include "../process/threads.h"

/* Finds the pages from the watchpoints. The pages must be unprotected. */
void pages_choose(void);
void pages_forget(void);

/* Notes that the program may have changed its mappings. We read them again before we next protect the pages. */
void pages_mark_stale(void);

bool pages_exist(void);
bool pages_are_protected(void);
bool pages_overlap(uint64_t address, uint64_t length);
bool pages_hold_code(uint64_t address, uint64_t length);
bool pages_refuse_reads(void);

/* These call mprotect in `thread`. No thread may be running user code. */
void pages_protect(struct thread *thread);
void pages_unprotect(struct thread *thread);
