#include "fault-actions.h"

#include <string.h>
#include <sys/syscall.h>

#include "../process/memory.h"
#include "../process/proc.h"
#include "../run/signals.h"
#include "../run/single-step.h"
#include "patch-memory.h"

enum disposition { IS_DEFAULT, IS_IGNORED, IS_HANDLED };

static struct record {
  int signal;
  enum disposition disposition;
  /* The kernel's `struct sigaction`, unless the disposition is the default. */
  uint64_t action[4];
} records[] = {{.signal = SIGSEGV}, {.signal = SIGBUS}};

enum { RECORD_COUNT = sizeof records / sizeof *records };

static enum disposition disposition_of(const struct thread *thread, int signal) {
  if (proc_status(thread->tid, "SigCgt", 16) & SIGNAL_BIT(signal)) return IS_HANDLED;
  return proc_status(thread->tid, "SigIgn", 16) & SIGNAL_BIT(signal) ? IS_IGNORED : IS_DEFAULT;
}

/* Calls rt_sigaction to read the action into the record, or to set it from there. It lies on the stack meanwhile. */
static bool transfer_action(struct thread *thread, struct record *record, bool sets) {
  struct registers registers;
  uint64_t result;
  if (!get_registers(thread, &registers)) return false;
  uint64_t room = registers_sp(&registers) - RED_ZONE - sizeof record->action;
  if (sets && !memory_write(room, record->action, sizeof record->action)) return false;
  uint64_t call[7] = {SYS_rt_sigaction, (uint64_t)record->signal, sets ? room : 0, sets ? 0 : room, sizeof(uint64_t)};
  inject_system_call(thread, call, &result);
  return result == 0 && memory_read_all(room, record->action, sizeof record->action);
}

bool fault_actions_record(void) {
  for (size_t i = 0; i < thread_count; i++) threads[i]->mask_when_armed = get_signal_mask(threads[i]);
  for (struct record *record = records; record < records + RECORD_COUNT; record++) {
    struct thread *thread = thread_for_calls();
    if (!thread) return false;
    record->disposition = disposition_of(thread, record->signal);
    if (record->disposition != IS_DEFAULT && !transfer_action(thread, record, false)) return false;
  }
  return true;
}

/* The kernel resets only the handler, which is the action's first word. Any other change is the program's own. */
static bool may_be_reset_by_kernel(struct thread *thread, const struct record *record) {
  struct record present = {.signal = record->signal};
  if (!transfer_action(thread, &present, false)) return true;
  return memcmp(present.action + 1, record->action + 1, sizeof present.action - sizeof *present.action) == 0;
}

static void repair(struct thread *thread, struct record *record) {
  static const uint64_t OTHERS = SIGNAL_BIT(SIGILL) | SIGNAL_BIT(SIGFPE);
  if (disposition_of(thread, record->signal) != IS_DEFAULT) return;
  /* The signal was blocked if the thread otherwise has the mask that it had when the patch was armed, or blocks
   * everything else, or if the kernel has reset a handler. */
  uint64_t mask = get_signal_mask(thread), bit = SIGNAL_BIT(record->signal);
  bool was_blocked = (mask | bit) == thread->mask_when_armed || (mask & OTHERS) == OTHERS;
  if (!was_blocked && record->disposition != IS_DEFAULT && !may_be_reset_by_kernel(thread, record)) return;
  if (was_blocked || record->disposition == IS_HANDLED) set_signal_mask(thread, mask | bit);
  if (record->disposition != IS_DEFAULT) transfer_action(thread, record, true);
}

static bool has_faulted(struct thread *thread) { return thread->condition_fault != 0; }

void fault_actions_repair(void) {
  for (struct thread *thread; patch_count > 0 && (thread = first_thread(has_faulted));) {
    struct record *record = &records[thread->condition_fault == SIGBUS];
    thread->condition_fault = 0;
    repair(thread, record);
  }
}
