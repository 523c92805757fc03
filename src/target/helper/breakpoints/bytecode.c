#include "bytecode.h"

#include <string.h>

#include "../process/memory.h"

enum { DEEPEST = 64 };

static double as_double(uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  return value;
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
    default: return false;
  }
  return true;
}

static bool transform(enum operation operation, uint64_t *top, struct reader *code) {
  if (operation == OP_WIDEN_FLOAT) {
    float narrow;
    memcpy(&narrow, top, sizeof narrow);
    double wide = narrow;
    memcpy(top, &wide, sizeof wide);
    return true;
  }
  unsigned size = take_u8(code);
  if (operation == OP_LOAD) {
    uint64_t address = *top;
    *top = 0;
    return size <= sizeof *top && memory_read(address, top, size) == size;
  }
  if (size == 0 || size > 64) return false;
  uint64_t raised = *top << (64 - size);
  *top = operation == OP_SIGN_EXTEND ? (uint64_t)((int64_t)raised >> (64 - size)) : raised >> (64 - size);
  return true;
}

static bool fetch(enum operation operation, uint64_t *value, struct reader *code,
                  const struct registers *registers) {
  *value = operation == OP_CONSTANT ? take_u64(code) : take_u8(code);
  if (operation == OP_CONSTANT) return true;
  if (*value >= sizeof *registers / sizeof *value) return false;
  memcpy(value, (const char *)registers + *value * sizeof *value, sizeof *value);
  return true;
}

enum truth bytecode_evaluate(struct reader code, const struct registers *registers) {
  uint64_t stack[DEEPEST];
  size_t depth = 0;
  if (code.left == 0) return IS_TRUE;
  /* Jumps only go forward, so this ends. */
  while (code.left > 0) {
    enum operation operation = take_u8(&code);
    bool done = true;
    if (operation == OP_CONSTANT || operation == OP_REGISTER) {
      done = depth < DEEPEST && fetch(operation, &stack[depth++], &code, registers);
    } else if (operation == OP_JUMP || operation == OP_JUMP_IF_ZERO) {
      uint32_t distance = take_u32(&code);
      done = operation == OP_JUMP || depth > 0;
      if (done && (operation == OP_JUMP || stack[--depth] == 0)) take_bytes(&code, distance);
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
