#include "displaced-step.h"

#include "../arch/x86-64/instruction.h"
#include "../process/memory.h"
#include "signals.h"
#include "single-step.h"

uint64_t step_buffer;

static unsigned long long *base_register(struct user_regs_struct *registers, const struct instruction *instruction) {
  switch (instruction->base) {
    case BASE_RBX: return &registers->rbx;
    case BASE_RSI: return &registers->rsi;
    case BASE_RDI: return &registers->rdi;
    default: return NULL;
  }
}

static void correct_return_address(uint64_t sp, uint64_t shift) {
  uint64_t address;
  if (!memory_read_all(sp, &address, sizeof address)) return;
  address += shift;
  memory_write(sp, &address, sizeof address);
}

bool displaced_step(struct thread *thread) {
  struct user_regs_struct before, registers;
  uint8_t code[LONGEST_INSTRUCTION] = {0};
  if (!step_buffer || !get_registers(thread, &before)) return false;
  memory_read(before.rip, code, sizeof code);
  struct instruction instruction = instruction_make_movable(code);
  if (!instruction.is_movable || !memory_write(step_buffer, code, sizeof code)) return false;

  registers = before;
  unsigned long long *base = base_register(&registers, &instruction);
  registers.rip = step_buffer;
  if (base) *base = before.rip + instruction.length;
  set_registers(thread, &registers);
  siginfo_t waiting = thread->signal;
  thread = run_instruction(thread, step_buffer);
  if (!thread || !get_registers(thread, &registers)) return true;

  /* A fault is left to happen again in the instruction's own place, so that the kernel describes it rightly. */
  bool has_run = registers.rip != step_buffer;
  uint64_t shift = before.rip - step_buffer;
  if (base) *base = *base_register(&before, &instruction);
  if (!has_run || !instruction.jumps_indirectly) registers.rip += shift;
  if (has_run && instruction.is_call) correct_return_address(registers.rsp, shift);
  /* `syscall` leaves the address of the next instruction in rcx. */
  if (thread->in_call) registers.rcx = registers.rip;
  set_registers(thread, &registers);
  if (!has_run && is_fault(&thread->signal)) {
    thread->signal = waiting;
    thread->news = NEWS_NONE;
  }
  return has_run;
}
