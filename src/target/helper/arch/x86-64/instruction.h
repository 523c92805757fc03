/* As much of an x86-64 instruction's encoding as it takes to run it at another address.
 * The encoding is in Intel's manual, volume 2, chapter 2 and appendix A. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LONGEST_INSTRUCTION = 15 };

struct instruction {
  /* False for one that must run in its own place, or that is not understood. */
  bool is_movable;
  /* Whether it goes to an address that it takes from a register or from memory. */
  bool jumps_indirectly;
  bool is_call;
  /* A string instruction with a `rep` prefix. */
  bool repeats;
  /* Known only if it repeats or has a base register. */
  size_t length;
  /* If it had an operand that is relative to the pc: the register that now stands in for the pc. */
  enum { BASE_NONE, BASE_RBX = 3, BASE_RSI = 6, BASE_RDI = 7 } base;
};

/* Rewrites an operand that is relative to the pc, so that it is relative to a register that is not otherwise used. */
struct instruction instruction_make_movable(uint8_t code[LONGEST_INSTRUCTION]);
