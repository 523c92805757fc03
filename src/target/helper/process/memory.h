/* The program's memory, and the traps and jumps that we keep in it. Reads and writes see the program's own bytes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "../arch/arch.h"

/* Where the program starts. That code never runs again, so we may borrow it. */
extern uint64_t entry_point;

/* Opens the memory of the image that `pid` has just loaded, and forgets all traps. */
bool memory_open(pid_t pid);
bool memory_is_open(void);

/* Returns how many bytes were readable. */
size_t memory_read(uint64_t address, void *bytes, size_t count);
bool memory_read_all(uint64_t address, void *bytes, size_t count);
bool memory_write(uint64_t address, const void *bytes, size_t count);
bool is_system_call_at(uint64_t address);

/* Whether we have changed any of the bytes that a system-call instruction at `address` would have. */
bool memory_is_altered(uint64_t address);

/* The program's own bytes wherever we have changed its code, as of one moment. The caller frees the record. */
struct originals *memory_originals(void);
/* Puts them into some bytes that were read from a copy of that moment. */
void originals_apply(const struct originals *originals, uint64_t address, uint8_t *bytes, size_t count);

bool trap_insert(uint64_t address);
void trap_remove(uint64_t address);
bool trap_is_at(uint64_t address);
void traps_forget(void);

/* A trap "halts" if a hit is sure to be shown to the user. Then all threads stop at once, without asking the engine. */
void trap_set_halts(uint64_t address, bool halts);
bool trap_halts(uint64_t address);

/* A thread may have hit a trap, or a fork copied it, just before we removed it. So we remember removed traps until all
 * threads have stopped. */
bool trap_was_at(uint64_t address);
void traps_forget_removed(void);

/* Restores the code under a trap, which need not be on our list. */
void trap_take_out(uint64_t address, trap_word original);

/* Takes a trap out of the code, or puts it back, while it stays on our list. No other thread may run meanwhile. */
void trap_arm(uint64_t address, bool armed);
void traps_arm_all(bool armed);

enum { LONGEST_JUMP = 32 };

/* The jump of a patch (../patches/patches.h), which takes the place of a trap and of the code around it. */
struct jump {
  uint64_t address;
  size_t length;
  uint8_t original[LONGEST_JUMP], replacement[LONGEST_JUMP];
  bool is_in;
};

/* Between these two, a jump is hidden from reads and taken out of children. The caller owns the structure. */
void jump_register(struct jump *jump);
void jump_forget(struct jump *jump);

/* No thread may run user code during these. The first returns false if the code is no longer the original. */
bool jump_insert(struct jump *jump);
void jump_take_out(struct jump *jump);

/* Takes the traps and jumps out of a child's copy of the memory. Returns false if that cannot be opened. */
bool traps_clean_copy(pid_t child);
