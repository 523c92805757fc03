#include "trap-conditions.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>

#include "../patches/patches.h"
#include "../run/single-step.h"
#include "../util.h"
#include "bytecode.h"

/* Passing this many hits takes longer than making a patch does. */
enum { HOT = 1000 };

struct trap_condition {
  uint64_t address;
  struct condition_options options;
  /* Hits that the engine has not been told of, and hits to skip that have been lent to the patch's counter. */
  uint64_t skipped, lent;
  /* How many hits the helper has passed. */
  uint64_t passes;
  bool is_known_hot;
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

bool condition_is_at(uint64_t address) { return condition_at(address) != NULL; }

bool condition_has_code(uint64_t address, struct reader code) {
  struct trap_condition *condition = condition_at(address);
  return condition && condition->code_size == code.left && memcmp(condition->code, code.next, code.left) == 0;
}

static bool is_vfork_child(struct thread *thread) { return thread->is_vfork_child; }

void conditions_lend_skips(void) {
  for (size_t i = 0; i < patch_count; i++) {
    struct trap_condition *condition = patches[i]->counter ? condition_at(patches[i]->trap) : NULL;
    if (!condition || !condition->options.skip || first_thread(is_vfork_child)) continue;
    condition->lent = condition->options.skip;
    condition->options.skip = 0;
    atomic_store(patches[i]->counter, (int64_t)condition->lent);
  }
}

static void reclaim(struct trap_condition *condition) {
  if (!condition->lent) return;
  /* Threads that race for the last skip take the counter below zero, and all but one of them trap. */
  int64_t left = atomic_exchange(patch_at(condition->address)->counter, 0);
  condition->options.skip = left > 0 ? (uint64_t)left : 0;
  condition->skipped += condition->lent - condition->options.skip;
  condition->lent = 0;
}

void conditions_reclaim_skips(void) {
  for (size_t i = 0; i < condition_count; i++) reclaim(&conditions[i]);
}

static void report(struct trap_condition *condition) {
  reclaim(condition);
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
  struct trap_condition *present = condition_at(address);
  if (present) {
    report(present);
    present->options = options;
    return;
  }
  uint8_t *copy = memcpy(resize(NULL, code.left, 1), code.next, code.left);
  conditions = resize(conditions, condition_count + 1, sizeof *conditions);
  conditions[condition_count++] =
      (struct trap_condition){.address = address, .options = options, .code = copy, .code_size = code.left};
}

static void report_heat(struct trap_condition *condition, struct thread *thread) {
  condition->is_known_hot = true;
  thread->stop_event = STOP_HOT;
  begin_message(EVENT_PATCHING);
  put_u64(condition->address);
  put_u8(PATCH_HOT);
}

void condition_check(struct thread *thread, bool may_count) {
  struct registers registers;
  if (condition_count == 0 || !get_registers(thread, &registers)) return;
  struct trap_condition *condition = condition_at(registers_pc(&registers));
  if (!condition) return;
  if (condition->passes >= HOT && condition->options.wants_patch && !condition->is_known_hot && may_count) {
    report_heat(condition, thread);
    return;
  }
  struct reader code = {condition->code, condition->code_size, false};
  enum truth truth = bytecode_evaluate(code, thread);
  if (truth == IS_UNKNOWN || (truth == IS_TRUE && !may_count)) return;
  if (truth == IS_TRUE) reclaim(condition);
  if (truth == IS_TRUE && condition->options.skip == 0) {
    thread->stop_event = STOP_MATCH;
    return;
  }
  if (truth == IS_TRUE) {
    condition->options.skip--;
    condition->skipped++;
  }
  condition->passes++;
  patch_note_hit(condition->address, truth == IS_TRUE);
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
