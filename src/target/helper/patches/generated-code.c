#include "generated-code.h"

#include <string.h>

#include "../run/signals.h"
#include "patches.h"

/* The armed patch whose generated code the thread is in, or NULL. */
static struct patch *patch_around(struct thread *thread) {
  for (size_t i = 0; i < patch_count; i++) {
    if (patches[i]->state == PATCH_ARMED && get_pc(thread) - patches[i]->entry < patches[i]->code_size)
      return patches[i];
  }
  return NULL;
}

bool is_in_generated_code(struct thread *thread) { return patch_around(thread) != NULL; }

static const struct patch_row *row_at(const struct patch *patch, uint64_t pc) {
  const struct patch_row *row = patch->rows + patch->row_count - 1;
  while (row->offset > pc - patch->entry) row--;
  return row;
}

/* Where the patch has its copy of the instruction at `origin`, or 0. */
static uint64_t copy_of(const struct patch *patch, uint64_t origin) {
  for (const struct patch_row *row = patch->rows; row < patch->rows + patch->row_count; row++) {
    if (row->kind == ROW_COPY && row->origin == origin) return patch->entry + row->offset;
  }
  return 0;
}

/* The armed patch that has put a trap of its own at `address`, within its jump, or NULL. */
static struct patch *patch_with_trap_at(uint64_t address) {
  for (size_t i = 0; i < patch_count; i++) {
    struct patch *patch = patches[i];
    bool is_within = address != patch->jump.address && address != patch->trap;
    if (patch->state == PATCH_ARMED && is_within && copy_of(patch, address)) return patch;
  }
  return NULL;
}

static void restore(struct thread *thread, const struct patch *patch, const struct patch_row *row,
                    struct registers *general) {
  struct float_registers floating;
  bool has_floating = false;
  uint64_t sp = registers_sp(general) + row->depth;
  for (const struct saved_register *save = patch->saves; save < patch->saves + row->saved_count; save++) {
    if (save->is_floating && !has_floating) has_floating = check_ptrace(float_registers_read(thread->tid, &floating));
    char *set = save->is_floating ? (char *)&floating : (char *)general;
    /* The thread has just written there, so this fails only if the process has been killed. */
    memory_read(sp - save->below, set + save->offset, save->size);
  }
  if (has_floating) check_ptrace(float_registers_write(thread->tid, &floating));
  registers_set_sp(general, sp);
  registers_set_pc(general, row->origin);
  set_registers(thread, general);
}

/* Returns true if the thread was checking the condition. It then stands at the trap, and has not hit that yet. */
static bool leave(struct thread *thread, const struct patch *patch) {
  struct registers registers;
  int64_t old_count;
  if (!get_registers(thread, &registers)) return false;
  const struct patch_row *row = row_at(patch, registers_pc(&registers));
  memcpy(&old_count, (const char *)&registers + patch->old_count_offset, sizeof old_count);
  bool is_checking = row->kind == ROW_CHECKING || (row->kind == ROW_COUNTING && old_count <= 0);
  restore(thread, patch, row, &registers);
  if (!is_checking && row->kind != ROW_LEAVING && row->origin == patch->trap) thread->reported_pc = patch->trap;
  return is_checking;
}

void leave_generated_code(struct thread *thread) {
  struct patch *patch = patch_around(thread);
  if (patch) leave(thread, patch);
}

/* A thread comes to a trap within a jump when a signal handler returns, or by a jump that the engine did not know. */
static bool claims_stray(struct thread *thread) {
  struct registers registers;
  if (!get_registers(thread, &registers)) return false;
  uint64_t address = registers_pc(&registers) - PC_PAST_TRAP;
  struct patch *patch = patch_with_trap_at(address);
  if (!patch) return false;
  patch->stray_allowance--;
  registers_set_pc(&registers, address);
  set_registers(thread, &registers);
  restore_trap_mask(thread);
  return true;
}

bool patch_claims_signal(struct thread *thread, siginfo_t *signal) {
  struct patch *patch = patch_around(thread);
  if (!patch) return patches_are_armed() && is_from_trap_instruction(signal) && claims_stray(thread);
  uint64_t pc = get_pc(thread);
  bool was_checking = leave(thread, patch);
  if (!is_fault(signal)) return false;
  if (!was_checking) {
    /* A copy has faulted, and some faults give the address of their instruction. */
    if ((uintptr_t)signal->si_addr == pc) signal->si_addr = (void *)(uintptr_t)get_pc(thread);
    return false;
  }
  thread->stop_event = STOP_TRAP;
  if (signal->si_signo == SIGTRAP) restore_trap_mask(thread);
  else thread->condition_fault = signal->si_signo;
  return true;
}

static void enter_copy(struct thread *thread, const struct patch *patch) {
  struct registers registers;
  if (!get_registers(thread, &registers)) return;
  registers_set_pc(&registers, copy_of(patch, registers_pc(&registers)));
  set_registers(thread, &registers);
}

bool enter_copy_of_trap(struct thread *thread) {
  struct patch *patch = patch_at(get_pc(thread));
  if (!patch || patch->state != PATCH_ARMED) return false;
  enter_copy(thread, patch);
  return true;
}

void enter_copy_if_replaced(struct thread *thread) {
  struct patch *patch = patches_are_armed() && is_usable(thread) ? patch_with_trap_at(get_pc(thread)) : NULL;
  if (!patch) return;
  /* A handler must see the instruction's own address. It will return to the trap there, which is then no surprise. */
  if (thread->signal.si_signo) patch->stray_allowance++;
  else enter_copy(thread, patch);
}
