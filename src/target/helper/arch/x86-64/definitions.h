/* The types and constants that arch.h asks for, on x86-64. */
#pragma once

#include <stdint.h>
#include <sys/user.h>

#include "instruction.h"

struct registers {
  struct user_regs_struct general;
};

struct float_registers {
  struct user_fpregs_struct fxsave_area;
};

struct extended_state {
  /* The register set that the kernel gave us, and its size. */
  uintptr_t set;
  size_t size;
  uint8_t bytes[16 << 10];
};

struct relocation {
  struct instruction instruction;
  struct registers before;
  uint64_t buffer;
};

/* The trap is `int3`, which has finished by the time that the thread stops. */
typedef uint8_t trap_word;
enum { TRAP_INSTRUCTION = 0xcc, PC_PAST_TRAP = 1 };

enum { SYSCALL_LENGTH = 2 };

/* See the System V ABI for AMD64, section 3.2.2. */
enum { RED_ZONE = 128 };

/* This is the size of an AVX-512 register. A wider write, such as XSAVE's, is noticed by the change that it makes. */
enum { WIDEST_ACCESS = 64 };
