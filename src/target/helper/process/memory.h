/* The program's memory, and the traps that we keep in it. Reads and writes see the program's own bytes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

extern const uint8_t SYSCALL[2];
extern uint64_t entry_point;

/* Starts afresh with the image that `pid` has just loaded. */
bool memory_open(pid_t pid);
bool memory_is_open(void);

/* Returns how many bytes were readable. */
size_t memory_read(uint64_t address, void *bytes, size_t count);
bool memory_read_all(uint64_t address, void *bytes, size_t count);
bool memory_write(uint64_t address, const void *bytes, size_t count);
bool is_system_call_at(uint64_t address);

bool trap_insert(uint64_t address);
void trap_remove(uint64_t address);
bool trap_is_at(uint64_t address);
void traps_forget(void);

/* A trap "halts" if a hit is sure to be shown to the user. Then all threads stop at once, without asking the engine. */
void trap_set_halts(uint64_t address, bool halts);
bool trap_halts(uint64_t address);

/* A trap that is removed while threads run may have been hit, or copied to a child, just before. So it is remembered
 * until all threads have stopped. */
bool trap_was_at(uint64_t address);
void traps_forget_removed(void);

/* Puts a byte back under a trap that need not be on our list. */
void trap_take_out(uint64_t address, uint8_t original);

/* Takes a trap out of the code, or puts it back, while it stays on our list. No other thread may run meanwhile. */
void trap_arm(uint64_t address, bool armed);
void traps_arm_all(bool armed);

/* Takes the traps out of a child's copy of the memory. Returns false if that cannot be opened. */
bool traps_clean_copy(pid_t child);
