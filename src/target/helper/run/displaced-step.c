#include "displaced-step.h"

#include "../arch/arch.h"
#include "signals.h"
#include "single-step.h"

uint64_t shared_step_buffer;

bool displaced_step(struct thread *thread) {
  struct registers registers;
  struct relocation relocation;
  if (!shared_step_buffer || !get_registers(thread, &registers)) return false;
  if (!relocation_begin(&relocation, &registers, shared_step_buffer)) return false;
  set_registers(thread, &registers);
  siginfo_t waiting = thread->signal;
  thread = run_instruction(thread, shared_step_buffer);
  if (!thread || !get_registers(thread, &registers)) return true;

  bool has_run = registers_pc(&registers) != shared_step_buffer;
  relocation_finish(&relocation, &registers, thread->in_call);
  set_registers(thread, &registers);
  /* We let a fault happen again in the instruction's own place, so that the kernel reports the right address. */
  if (!has_run && is_fault(&thread->signal)) {
    thread->signal = waiting;
    thread->stop_event = STOP_NONE;
  }
  return has_run;
}
