#include "bytecode.h"

#include <stdlib.h>
#include <string.h>

#include "../process/memory.h"
#include "../util.h"

enum { DEEPEST = 64 };

static double as_double(uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static uint64_t bits_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

static bool combine(enum operation operation, uint64_t *left, uint64_t b) {
  uint64_t a = *left;
  int64_t signed_a = (int64_t)a, signed_b = (int64_t)b;
  bool divides = operation >= OP_DIVIDE && operation <= OP_REMAINDER_UNSIGNED;
  bool shifts = operation >= OP_SHIFT_LEFT && operation <= OP_SHIFT_RIGHT_UNSIGNED;
  if ((divides && (b == 0 || (signed_a == INT64_MIN && signed_b == -1))) || (shifts && b >= 64)) return false;
  switch (operation) {
    case OP_ADD: *left = a + b; break;
    case OP_SUBTRACT: *left = a - b; break;
    case OP_MULTIPLY: *left = a * b; break;
    case OP_DIVIDE: *left = (uint64_t)(signed_a / signed_b); break;
    case OP_DIVIDE_UNSIGNED: *left = a / b; break;
    case OP_REMAINDER: *left = (uint64_t)(signed_a % signed_b); break;
    case OP_REMAINDER_UNSIGNED: *left = a % b; break;
    case OP_AND: *left = a & b; break;
    case OP_OR: *left = a | b; break;
    case OP_XOR: *left = a ^ b; break;
    case OP_SHIFT_LEFT: *left = a << b; break;
    case OP_SHIFT_RIGHT: *left = (uint64_t)(signed_a >> b); break;
    case OP_SHIFT_RIGHT_UNSIGNED: *left = a >> b; break;
    case OP_EQUAL: *left = a == b; break;
    case OP_LESS: *left = signed_a < signed_b; break;
    case OP_LESS_UNSIGNED: *left = a < b; break;
    case OP_DOUBLE_EQUAL: *left = as_double(a) == as_double(b); break;
    case OP_DOUBLE_LESS: *left = as_double(a) < as_double(b); break;
    case OP_DOUBLE_AT_MOST: *left = as_double(a) <= as_double(b); break;
    case OP_DOUBLE_ADD: *left = bits_of(as_double(a) + as_double(b)); break;
    case OP_DOUBLE_SUBTRACT: *left = bits_of(as_double(a) - as_double(b)); break;
    case OP_DOUBLE_MULTIPLY: *left = bits_of(as_double(a) * as_double(b)); break;
    case OP_DOUBLE_DIVIDE: *left = bits_of(as_double(a) / as_double(b)); break;
    default: return false;
  }
  return true;
}

static bool convert(enum operation operation, uint64_t *top) {
  double wide = as_double(*top);
  float narrow;
  if (operation == OP_FLOAT_TO_DOUBLE) {
    memcpy(&narrow, top, sizeof narrow);
    *top = bits_of(narrow);
  } else if (operation == OP_DOUBLE_TO_FLOAT) {
    narrow = (float)wide;
    *top = 0;
    memcpy(top, &narrow, sizeof narrow);
  } else if (operation == OP_INTEGER_TO_DOUBLE) {
    *top = bits_of((double)(int64_t)*top);
  } else {
    if (!(wide > -0x1p63 && wide < 0x1p63)) return false;
    *top = (uint64_t)(int64_t)wide;
  }
  return true;
}

static bool compare_bytes(uint64_t *top, struct reader *code) {
  size_t length = take_u32(code), same = 0;
  const uint8_t *wanted = take_bytes(code, length);
  if (!wanted) return false;
  uint8_t *found = resize(NULL, length, 1);
  size_t readable = memory_read(*top, found, length);
  while (same < readable && found[same] == wanted[same]) same++;
  *top = same < readable ? (uint64_t)(found[same] - wanted[same]) : 0;
  free(found);
  return same < readable || readable == length;
}

/* The operands are two addresses and a length. The result takes the place of the first. */
static bool compare_memory(uint64_t operands[3], bool ends_at_null) {
  uint8_t left[PAGE], right[PAGE];
  size_t length = operands[2];
  if (length > PAGE) return false;
  size_t readable = memory_read(operands[1], right, memory_read(operands[0], left, length));
  for (size_t i = 0; i < readable; i++) {
    operands[0] = (uint64_t)(left[i] - right[i]);
    if (operands[0] || (ends_at_null && !left[i])) return true;
  }
  operands[0] = 0;
  return readable == length && !ends_at_null;
}

static bool transform(enum operation operation, uint64_t *top, struct reader *code) {
  if (operation >= OP_FLOAT_TO_DOUBLE) return convert(operation, top);
  if (operation == OP_COMPARE_BYTES) return compare_bytes(top, code);
  unsigned size = take_u8(code);
  uint64_t operand = *top;
  if (operation == OP_LOAD) {
    *top = 0;
    return size <= sizeof *top && memory_read(operand, top, size) == size;
  }
  if (size == 0 || size > 64) return false;
  uint64_t raised = operand << (64 - size);
  bool is_signed = operation == OP_SIGN_EXTEND || operation == OP_FITS_SIGNED;
  *top = is_signed ? (uint64_t)((int64_t)raised >> (64 - size)) : raised >> (64 - size);
  return operation < OP_FITS_SIGNED || *top == operand;
}

static bool take_word(uint64_t *value, size_t index, const void *words, size_t size) {
  if (index >= size / sizeof *value) return false;
  memcpy(value, (const char *)words + index * sizeof *value, sizeof *value);
  return true;
}

static bool fetch(enum operation operation, uint64_t *value, struct reader *code, struct thread *thread) {
  struct registers general;
  struct float_registers floating;
  switch (operation) {
    case OP_CONSTANT: *value = take_u64(code); return true;
    case OP_REGISTER:
      return get_registers(thread, &general) && take_word(value, take_u8(code), &general, sizeof general);
    case OP_FLOAT_REGISTER:
      return check_ptrace(float_registers_read(thread->tid, &floating)) &&
             take_word(value, take_u8(code), &floating, sizeof floating);
    default: return false;
  }
}

enum truth bytecode_evaluate(struct reader code, struct thread *thread) {
  uint64_t stack[DEEPEST];
  size_t depth = 0;
  /* Jumps only go forward, so this ends. */
  while (code.left > 0) {
    enum operation operation = take_u8(&code);
    bool done = true;
    if (operation < OP_JUMP) {
      done = depth < DEEPEST && fetch(operation, &stack[depth++], &code, thread);
    } else if (operation == OP_JUMP || operation == OP_JUMP_IF_ZERO) {
      uint32_t distance = take_u32(&code);
      done = operation == OP_JUMP || depth > 0;
      if (done && (operation == OP_JUMP || stack[--depth] == 0)) take_bytes(&code, distance);
    } else if (operation == OP_COMPARE_MEMORY) {
      done = depth > 2 && compare_memory(&stack[depth - 3], take_u8(&code));
      depth -= 2;
    } else if (operation < OP_ADD) {
      done = depth > 0 && transform(operation, &stack[depth - 1], &code);
    } else {
      done = depth > 1 && combine(operation, &stack[depth - 2], stack[depth - 1]);
      depth--;
    }
    if (!done || code.malformed) return IS_UNKNOWN;
  }
  if (depth != 1) return IS_UNKNOWN;
  return stack[0] ? IS_TRUE : IS_FALSE;
}
