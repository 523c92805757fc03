#include "trap-conditions.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>

#include "../run/single-step.h"
#include "../util.h"
#include "bytecode.h"

struct trap_condition {
  uint64_t address;
  struct condition_options options;
  uint64_t skipped;
  uint8_t *code;
  size_t code_size;
};

static struct trap_condition *conditions;
static size_t condition_count;

static struct trap_condition *condition_at(uint64_t address) {
  for (size_t i = 0; i < condition_count; i++) {
    if (conditions[i].address == address) return &conditions[i];
  }
  return NULL;
}

static void report(struct trap_condition *condition) {
  if (!condition->skipped) return;
  begin_message(EVENT_SKIPPED);
  put_u64(condition->address);
  put_u64(condition->skipped);
  condition->skipped = 0;
}

void conditions_report_skips(void) {
  for (size_t i = 0; i < condition_count; i++) report(&conditions[i]);
}

void condition_clear(uint64_t address) {
  struct trap_condition *condition = condition_at(address);
  if (!condition) return;
  report(condition);
  free(condition->code);
  *condition = conditions[--condition_count];
}

void conditions_clear_all(void) {
  while (condition_count > 0) condition_clear(conditions[0].address);
}

void condition_set(uint64_t address, struct condition_options options, struct reader code) {
  condition_clear(address);
  uint8_t *copy = memcpy(resize(NULL, code.left, 1), code.next, code.left);
  conditions = resize(conditions, condition_count + 1, sizeof *conditions);
  conditions[condition_count++] = (struct trap_condition){address, options, 0, copy, code.left};
}

void condition_check(struct thread *thread, bool may_count) {
  struct registers registers;
  if (condition_count == 0 || !get_registers(thread, &registers)) return;
  struct trap_condition *condition = condition_at(registers_pc(&registers));
  if (!condition) return;
  struct reader code = {condition->code, condition->code_size, false};
  enum truth truth = bytecode_evaluate(code, &registers);
  if (truth == IS_UNKNOWN || (truth == IS_TRUE && !may_count)) return;
  if (truth == IS_TRUE && condition->options.skip == 0) {
    thread->stop_event = STOP_MATCH;
    return;
  }
  if (truth == IS_TRUE) {
    condition->options.skip--;
    condition->skipped++;
  }
  thread->stop_event = STOP_NONE;
  thread->reported_pc = condition->address;
}

bool condition_halts(uint64_t address) {
  struct trap_condition *condition = condition_at(address);
  return condition && condition->options.halts;
}

bool enter_displaced_buffer(struct thread *thread) {
  struct registers registers;
  struct trap_condition *condition = get_registers(thread, &registers) ? condition_at(registers_pc(&registers)) : NULL;
  if (!condition || !condition->options.displaced_buffer) return false;
  thread->displaced_buffer = condition->options.displaced_buffer;
  thread->displaced_from = condition->address;
  registers_set_pc(&registers, thread->displaced_buffer);
  set_registers(thread, &registers);
  return true;
}

bool is_in_displaced_buffer(struct thread *thread) {
  if (thread->displaced_buffer && get_pc(thread) - thread->displaced_buffer >= BUFFER_SIZE)
    thread->displaced_buffer = 0;
  return thread->displaced_buffer != 0;
}

void leave_displaced_buffer(struct thread *thread) {
  struct registers registers;
  while (thread && is_in_displaced_buffer(thread) && get_registers(thread, &registers)) {
    if (registers_pc(&registers) == thread->displaced_buffer) {
      /* The instruction has not run, or has faulted. It will run in its own place. */
      if ((uintptr_t)thread->signal.si_addr == thread->displaced_buffer)
        thread->signal.si_addr = (void *)(uintptr_t)thread->displaced_from;
      thread->reported_pc = thread->displaced_from;
      registers_set_pc(&registers, thread->displaced_from);
      set_registers(thread, &registers);
      return;
    }
    /* Only the jump back is left. */
    enum stop_event stop_event = thread->stop_event;
    thread->stop_event = STOP_NONE;
    thread = run_undisturbed(thread, PTRACE_SINGLESTEP);
    if (thread) thread->stop_event = stop_event;
  }
}
