/* The processor's four data breakpoints (Intel SDM volume 3, "Debug Registers"). Every thread has the same four. */
#pragma once

#include "../../process/threads.h"

/* Covers a range exactly, and returns a bit for each register used. Returns 0 if too few are free, or if they do not
 * work here: some virtual machines accept them and never fire them. */
unsigned debug_registers_claim(uint64_t address, size_t length, bool counts_reads);
void debug_registers_free(unsigned registers);

/* Switches all four off, whoever set them. */
void debug_registers_clear(void);

/* After an exec, which clears them. */
void debug_registers_forget(void);

/* A new thread does not inherit them. */
void debug_registers_start(pid_t tid);

/* For a thread that stopped with SIGTRAP: those that fired. */
unsigned debug_registers_fired(pid_t tid);
