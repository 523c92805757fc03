/* All that the helper needs to know about the processor. One folder beside this file implements it for each processor,
 * and the build compiles only one of them (scripts/helper-sources.js). No other file includes from such a folder.
 *
 * The folder's definitions.h provides:
 *   struct registers         the general registers, laid out as the engine receives them
 *   struct float_registers   the floating-point registers that an inferior call takes and returns
 *   struct extended_state    room for every register that is not a general one
 *   struct relocation        what relocation_begin has to tell relocation_finish
 *   trap_word                an unsigned integer of the size of the trap instruction
 *   TRAP_INSTRUCTION         the trap instruction, as a trap_word
 *   PC_PAST_TRAP             how far the pc is past a trap when the thread stops at it
 *   SYSCALL_LENGTH           the length of the system-call instruction
 *   RED_ZONE                 how many bytes below the stack pointer a function may use
 *   WIDEST_ACCESS            how many bytes of memory an ordinary instruction can touch
 *
 * Where Linux lacks the older calls SYS_fork, SYS_vfork, SYS_poll and SYS_epoll_wait, it must also give each of them a
 * number that no call has. */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#if defined(__x86_64__)
#include "x86-64/definitions.h"
#else
#error "The ptrace helper does not support this processor."
#endif

/* ---- Registers ---- */

/* These transfer the registers of a stopped thread. On failure they return false, with errno set. */
bool registers_read(pid_t tid, struct registers *registers);
bool registers_write(pid_t tid, const struct registers *registers);
bool float_registers_read(pid_t tid, struct float_registers *registers);
bool float_registers_write(pid_t tid, const struct float_registers *registers);

/* These save and restore all the floating-point and vector state around an inferior call, and fail in the same way. */
bool extended_state_save(pid_t tid, struct extended_state *state);
bool extended_state_restore(pid_t tid, struct extended_state *state);

uint64_t registers_pc(const struct registers *registers);
void registers_set_pc(struct registers *registers, uint64_t pc);
uint64_t registers_sp(const struct registers *registers);
void registers_set_sp(struct registers *registers, uint64_t sp);

/* ---- Traps ---- */

enum { TRAP_LENGTH = sizeof(trap_word) };

/* Whether a trap instruction raised the signal. A single step and a debug register raise SIGTRAP too. */
bool is_from_trap_instruction(const siginfo_t *signal);

/* ---- System calls ---- */

enum { SYSCALL_ARGUMENTS = 6 };

extern const uint8_t SYSCALL_INSTRUCTION[SYSCALL_LENGTH];

/* Whether the thread came into the kernel by a system call, which it may have finished since. */
bool is_in_syscall(const struct registers *registers);

uint64_t syscall_number(const struct registers *registers);
void syscall_set_number(struct registers *registers, uint64_t number);

/* Arguments are counted from 0, and can still be read when the call has finished. */
uint64_t syscall_argument(const struct registers *registers, int index);
void syscall_set_argument(struct registers *registers, int index, uint64_t value);

/* A failure is a negated errno. */
int64_t syscall_result(const struct registers *registers);
void syscall_set_result(struct registers *registers, int64_t result);

/* Keeps the kernel from making, or restarting, the system call that the thread is stopped in. */
void syscall_cancel(struct registers *registers);

/* Cancels the present call, and makes `number` the call that the next system-call instruction makes. */
void syscall_prepare(struct registers *registers, uint64_t number);

/* Cancels the present call, and moves the pc back so that the thread makes the same call again. */
void syscall_rewind(struct registers *registers);

/* ---- Instructions ---- */

/* Copies the instruction at the pc to `buffer`, and changes the registers so that the copy does what the original
 * would. Returns false, with nothing changed, if the instruction has to run in its own place. */
bool relocation_begin(struct relocation *relocation, struct registers *registers, uint64_t buffer);

/* Corrects the registers and the stack to what the original would have left, whether the copy has run or not. */
void relocation_finish(const struct relocation *relocation, struct registers *registers, bool has_entered_syscall);

/* The length of the instruction at `pc` if a single step would run only one of its repetitions, and otherwise 0. */
size_t repeated_instruction_length(uint64_t pc);

/* How many bytes such an instruction touched from `fault_address` on, given the registers before and after it. */
uint64_t repeated_instruction_extent(const struct registers *before, const struct registers *after,
                                     uint64_t fault_address);

/* ---- Debug registers ----
 * Every thread has the same settings. A set of debug registers is a mask, with one bit for each. */

/* Watches exactly this range, and returns the registers that it took. Returns 0 if too few are free, or if they do not
 * work here: some virtual machines accept them and never fire them. */
unsigned debug_registers_claim(uint64_t address, size_t length, bool counts_reads);
void debug_registers_free(unsigned registers);

/* Switches them all off, even those that another helper has set. */
void debug_registers_clear(void);

/* Drops our record of them after an exec, at which the kernel clears them. */
void debug_registers_forget(void);

/* Loads them into a new thread, which does not inherit them. */
void debug_registers_start(pid_t tid);

/* Returns the registers that have fired in a thread that stopped with SIGTRAP. */
unsigned debug_registers_fired(pid_t tid);
