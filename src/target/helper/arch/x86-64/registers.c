/* Reads and writes the registers of x86-64, and knows which of them a system call uses (see syscall(2)). */
#include <elf.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/uio.h>

#include "../arch.h"

const uint8_t SYSCALL_INSTRUCTION[SYSCALL_LENGTH] = {0x0f, 0x05};

static const size_t ARGUMENT_OFFSETS[SYSCALL_ARGUMENTS] = {
    offsetof(struct registers, general.rdi), offsetof(struct registers, general.rsi),
    offsetof(struct registers, general.rdx), offsetof(struct registers, general.r10),
    offsetof(struct registers, general.r8),  offsetof(struct registers, general.r9),
};

bool registers_read(pid_t tid, struct registers *registers) { return ptrace(PTRACE_GETREGS, tid, 0, registers) == 0; }

bool registers_write(pid_t tid, const struct registers *registers) {
  return ptrace(PTRACE_SETREGS, tid, 0, registers) == 0;
}

bool float_registers_read(pid_t tid, struct float_registers *registers) {
  return ptrace(PTRACE_GETFPREGS, tid, 0, registers) == 0;
}

bool float_registers_write(pid_t tid, const struct float_registers *registers) {
  return ptrace(PTRACE_SETFPREGS, tid, 0, registers) == 0;
}

static bool save_set(pid_t tid, uintptr_t set, struct extended_state *state) {
  struct iovec room = {state->bytes, sizeof state->bytes};
  if (ptrace(PTRACE_GETREGSET, tid, set, &room) < 0) return false;
  state->set = set;
  state->size = room.iov_len;
  return true;
}

/* A library function may clear the upper halves of the AVX registers, which only the XSAVE area holds. A processor
 * without XSAVE has no such halves. */
bool extended_state_save(pid_t tid, struct extended_state *state) {
  return save_set(tid, NT_X86_XSTATE, state) || save_set(tid, NT_PRFPREG, state);
}

bool extended_state_restore(pid_t tid, struct extended_state *state) {
  struct iovec saved = {state->bytes, state->size};
  return ptrace(PTRACE_SETREGSET, tid, state->set, &saved) == 0;
}

uint64_t registers_pc(const struct registers *registers) { return registers->general.rip; }
void registers_set_pc(struct registers *registers, uint64_t pc) { registers->general.rip = pc; }
uint64_t registers_sp(const struct registers *registers) { return registers->general.rsp; }
void registers_set_sp(struct registers *registers, uint64_t sp) { registers->general.rsp = sp; }

bool is_from_trap_instruction(const siginfo_t *signal) {
  return signal->si_signo == SIGTRAP && signal->si_code == SI_KERNEL;
}

/* The program passes a call's number in rax. The kernel moves it to orig_rax, and leaves the result in rax. When the
 * thread came into the kernel in any other way, orig_rax is -1. */
bool is_in_syscall(const struct registers *registers) { return (int64_t)registers->general.orig_rax >= 0; }
uint64_t syscall_number(const struct registers *registers) { return registers->general.orig_rax; }
void syscall_set_number(struct registers *registers, uint64_t number) { registers->general.orig_rax = number; }
int64_t syscall_result(const struct registers *registers) { return (int64_t)registers->general.rax; }
void syscall_set_result(struct registers *registers, int64_t result) { registers->general.rax = (uint64_t)result; }
void syscall_cancel(struct registers *registers) { registers->general.orig_rax = (uint64_t)-1; }

uint64_t syscall_argument(const struct registers *registers, int index) {
  uint64_t value;
  memcpy(&value, (const char *)registers + ARGUMENT_OFFSETS[index], sizeof value);
  return value;
}

void syscall_set_argument(struct registers *registers, int index, uint64_t value) {
  memcpy((char *)registers + ARGUMENT_OFFSETS[index], &value, sizeof value);
}

void syscall_prepare(struct registers *registers, uint64_t number) {
  syscall_cancel(registers);
  registers->general.rax = number;
}

void syscall_rewind(struct registers *registers) {
  syscall_prepare(registers, syscall_number(registers));
  registers->general.rip -= SYSCALL_LENGTH;
}
