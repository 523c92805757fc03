#include "instruction.h"

#include <string.h>

enum { REX = 0x40, REX_W = 8, REX_B = 1, ESCAPE = 0x0f };
enum { VEX2 = 0xc5, VEX3 = 0xc4, EVEX = 0x62, XOP = 0x8f, REX2 = 0xd5 };
enum { OPERAND_SIZE = 0x66, REPNE = 0xf2, REP = 0xf3, INVERTED_B = 0x20, NO_REGISTER = -1 };
/* The opcode maps: one byte, and those after 0F, 0F 38 and 0F 3A. */
enum { MAP_PLAIN, MAP_0F, MAP_0F38, MAP_0F3A };

#define IS_AMONG(byte, bytes) (memchr(bytes, byte, sizeof bytes - 1) != NULL)

struct opcode {
  int map;
  uint8_t byte;
  /* Where the ModR/M byte is, if there is one. */
  size_t end;
  bool is_known, is_16_bits, has_repeat_prefix;
  /* The bytes that extend the number of the base register, or NULL. */
  uint8_t *rex, *vex;
  int vex_register;
};

/* Reads a VEX or EVEX prefix, and returns its length. */
static size_t read_vex(uint8_t *prefix, struct opcode *opcode) {
  bool is_short = prefix[0] == VEX2, is_evex = prefix[0] == EVEX;
  opcode->map = is_short ? MAP_0F : prefix[1] & (is_evex ? 0x0f : 0x1f);
  opcode->vex = is_short ? NULL : prefix + 1;
  opcode->vex_register = ~prefix[is_short ? 1 : 2] >> 3 & 7;
  /* Maps 5 and 6 hold the half-precision instructions. The rest belong to APX, which has more registers. */
  opcode->is_known = (opcode->map >= MAP_0F && opcode->map <= MAP_0F3A) || opcode->map == 5 || opcode->map == 6;
  if (is_short) return 2;
  return is_evex ? 4 : 3;
}

static struct opcode read_opcode(uint8_t *code) {
  struct opcode opcode = {.is_known = true, .vex_register = NO_REGISTER};
  size_t at = 0;
  for (; at < LONGEST_INSTRUCTION; at++) {
    bool is_rex = (code[at] & 0xf0) == REX;
    if (!is_rex && !IS_AMONG(code[at], "\x26\x2e\x36\x3e\x64\x65\x66\x67\xf0\xf2\xf3")) break;
    /* A REX prefix counts only if it is the last. */
    opcode.rex = is_rex ? code + at : NULL;
    opcode.is_16_bits |= code[at] == OPERAND_SIZE;
    opcode.has_repeat_prefix |= code[at] == REP || code[at] == REPNE;
  }
  if (opcode.rex && *opcode.rex & REX_W) opcode.is_16_bits = false;
  if (code[at] == VEX2 || code[at] == VEX3 || code[at] == EVEX) {
    at += read_vex(code + at, &opcode);
  } else if (code[at] == ESCAPE) {
    opcode.map = MAP_0F;
    if (code[++at] == 0x38 || code[at] == 0x3a) opcode.map = code[at++] == 0x38 ? MAP_0F38 : MAP_0F3A;
  } else if (code[at] == REX2 || (code[at] == XOP && code[at + 1] & 0x18)) {
    opcode.is_known = false;
  }
  opcode.byte = code[at];
  opcode.end = at + 1;
  return opcode;
}

static bool has_mod_rm(const struct opcode *opcode) {
  uint8_t byte = opcode->byte;
  if (opcode->map == MAP_PLAIN) {
    return (byte < 0x40 && (byte & 7) < 4) || (byte & 0xf0) == 0x80 || (byte & 0xf8) == 0xd8 ||
           IS_AMONG(byte, "\x63\x69\x6b\xc0\xc1\xc6\xc7\xd0\xd1\xd2\xd3\xf6\xf7\xfe\xff");
  }
  if (opcode->map != MAP_0F) return true;
  return (byte & 0xf0) != 0x80 && (byte & 0xf8) != 0x30 && (byte & 0xf8) != 0xc8 &&
         !IS_AMONG(byte, "\x05\x06\x07\x08\x09\x0b\x0e\x20\x21\x22\x23\x77\xa0\xa1\xa2\xa8\xa9\xaa");
}

/* For an instruction that has a memory operand. `extension` is the middle field of its ModR/M byte. */
static size_t immediate_size(const struct opcode *opcode, int extension) {
  uint8_t byte = opcode->byte;
  if (opcode->map == MAP_0F) return IS_AMONG(byte, "\x0f\x70\x71\x72\x73\xa4\xac\xba\xc2\xc4\xc5\xc6");
  if (opcode->map != MAP_PLAIN) return opcode->map == MAP_0F3A;
  bool is_test = extension < 2;
  if (IS_AMONG(byte, "\x69\x81\xc7") || (byte == 0xf7 && is_test)) return opcode->is_16_bits ? 2 : 4;
  return IS_AMONG(byte, "\x6b\x80\x83\xc0\xc1\xc6") || (byte == 0xf6 && is_test);
}

/* An instruction with a memory operand names at most two registers, and only cmpxchg16b implies one of these three. */
static int unused_register(int named, int also_named) {
  if (named != BASE_RSI && also_named != BASE_RSI) return BASE_RSI;
  return named != BASE_RDI && also_named != BASE_RDI ? BASE_RDI : BASE_RBX;
}

struct instruction instruction_make_movable(uint8_t code[LONGEST_INSTRUCTION]) {
  /* Twice the room, so that reading a damaged instruction needs no checks. */
  uint8_t copy[2 * LONGEST_INSTRUCTION] = {0};
  struct opcode opcode = read_opcode(memcpy(copy, code, LONGEST_INSTRUCTION));
  uint8_t byte = opcode.byte, *mod_rm = copy + opcode.end;
  int extension = *mod_rm >> 3 & 7;
  bool is_plain = opcode.map == MAP_PLAIN;
  /* Software interrupts, sysenter and xbegin; and far calls, which push more than an address. */
  bool stays = (is_plain && (IS_AMONG(byte, "\xcc\xcd\xf1") || (byte == 0xc7 && *mod_rm == 0xf8) ||
                             (byte == 0xff && extension == 3))) ||
               (opcode.map == MAP_0F && byte == 0x34);
  bool is_string = is_plain && IS_AMONG(byte, "\xa4\xa5\xa6\xa7\xaa\xab\xac\xad\xae\xaf");
  struct instruction instruction = {
      .is_movable = opcode.is_known && !stays,
      .jumps_indirectly =
          is_plain && (IS_AMONG(byte, "\xc2\xc3\xca\xcb\xcf") || (byte == 0xff && extension >= 2 && extension <= 5)),
      .is_call = is_plain && (byte == 0xe8 || (byte == 0xff && extension == 2)),
      .repeats = is_string && opcode.has_repeat_prefix,
      .length = opcode.end,
  };
  if (!instruction.is_movable || !has_mod_rm(&opcode) || (*mod_rm & 0xc7) != 0x05) return instruction;

  instruction.length += 1 + sizeof(int32_t) + immediate_size(&opcode, extension);
  instruction.base = unused_register(extension, opcode.vex_register);
  *mod_rm = (uint8_t)(0x80 | extension << 3 | (int)instruction.base);
  if (opcode.rex) *opcode.rex &= (uint8_t)~REX_B;
  if (opcode.vex) *opcode.vex |= INVERTED_B;
  memcpy(code, copy, LONGEST_INSTRUCTION);
  return instruction;
}
