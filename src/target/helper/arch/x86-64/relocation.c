/* Runs an x86-64 instruction at another address, and describes the string instructions that repeat. */
#include "../../process/memory.h"
#include "../arch.h"

/* Reads the instruction at `pc` into `code`, in the form in which it can run elsewhere. */
static struct instruction read_movable(uint64_t pc, uint8_t code[LONGEST_INSTRUCTION]) {
  /* A short read is no failure, since an instruction may be the last in its mapping. */
  size_t count = memory_read(pc, code, LONGEST_INSTRUCTION);
  while (count < LONGEST_INSTRUCTION) code[count++] = 0;
  return instruction_make_movable(code);
}

/* The register that stands in for the pc in the copy's memory operand, or NULL. */
static unsigned long long *base_register(struct registers *registers, const struct instruction *instruction) {
  switch (instruction->base) {
    case BASE_RBX: return &registers->general.rbx;
    case BASE_RSI: return &registers->general.rsi;
    case BASE_RDI: return &registers->general.rdi;
    default: return NULL;
  }
}

bool relocation_begin(struct relocation *relocation, struct registers *registers, uint64_t buffer) {
  uint8_t code[LONGEST_INSTRUCTION];
  struct instruction instruction = read_movable(registers->general.rip, code);
  if (!instruction.is_movable || !memory_write(buffer, code, sizeof code)) return false;
  *relocation = (struct relocation){instruction, *registers, buffer};
  unsigned long long *base = base_register(registers, &instruction);
  if (base) *base = registers->general.rip + instruction.length;
  registers->general.rip = buffer;
  return true;
}

static void correct_return_address(uint64_t sp, uint64_t shift) {
  uint64_t address;
  if (!memory_read_all(sp, &address, sizeof address)) return;
  address += shift;
  memory_write(sp, &address, sizeof address);
}

void relocation_finish(const struct relocation *relocation, struct registers *registers, bool has_entered_syscall) {
  const struct instruction *instruction = &relocation->instruction;
  struct registers before = relocation->before;
  bool has_run = registers->general.rip != relocation->buffer;
  uint64_t shift = before.general.rip - relocation->buffer;
  unsigned long long *base = base_register(registers, instruction);
  if (base) *base = *base_register(&before, instruction);
  if (!has_run || !instruction->jumps_indirectly) registers->general.rip += shift;
  if (has_run && instruction->is_call) correct_return_address(registers->general.rsp, shift);
  /* `syscall` leaves the address of the next instruction in rcx. */
  if (has_entered_syscall) registers->general.rcx = registers->general.rip;
}

size_t repeated_instruction_length(uint64_t pc) {
  uint8_t code[LONGEST_INSTRUCTION];
  struct instruction instruction = read_movable(pc, code);
  return instruction.repeats ? instruction.length : 0;
}

static uint64_t distance(uint64_t a, uint64_t b) { return a > b ? a - b : b - a; }

/* rsi walks through the source and rdi through the destination. The one that was nearer to the fault caused it. */
uint64_t repeated_instruction_extent(const struct registers *before, const struct registers *after,
                                     uint64_t fault_address) {
  const struct user_regs_struct *from = &before->general, *to = &after->general;
  bool is_source = distance(from->rsi, fault_address) < distance(from->rdi, fault_address);
  return is_source ? distance(from->rsi, to->rsi) : distance(from->rdi, to->rdi);
}
