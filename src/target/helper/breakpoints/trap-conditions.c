#include "trap-conditions.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>

#include "bytecode.h"
#include "../run/single-step.h"
#include "../util.h"

struct filter {
  uint64_t address;
  struct filter_options options;
  uint64_t skipped;
  uint8_t *condition;
  size_t condition_size;
};

static struct filter *filters;
static size_t filter_count;

static struct filter *filter_at(uint64_t address) {
  for (size_t i = 0; i < filter_count; i++) {
    if (filters[i].address == address) return &filters[i];
  }
  return NULL;
}

static void report(struct filter *filter) {
  if (!filter->skipped) return;
  begin_message(EVENT_SKIPPED);
  put_u64(filter->address);
  put_u64(filter->skipped);
  filter->skipped = 0;
}

void filters_report(void) {
  for (size_t i = 0; i < filter_count; i++) report(&filters[i]);
}

void filter_clear(uint64_t address) {
  struct filter *filter = filter_at(address);
  if (!filter) return;
  report(filter);
  free(filter->condition);
  *filter = filters[--filter_count];
}

void filters_clear_all(void) {
  while (filter_count > 0) filter_clear(filters[0].address);
}

void filter_set(uint64_t address, struct filter_options options, struct reader condition) {
  filter_clear(address);
  uint8_t *copy = memcpy(resize(NULL, condition.left, 1), condition.next, condition.left);
  filters = resize(filters, filter_count + 1, sizeof *filters);
  filters[filter_count++] = (struct filter){address, options, 0, copy, condition.left};
}

void filter_judge(struct thread *thread, bool may_count) {
  struct user_regs_struct registers;
  struct filter *filter = filter_count > 0 && get_registers(thread, &registers) ? filter_at(registers.rip) : NULL;
  if (!filter) return;
  enum truth truth = condition_evaluate((struct reader){filter->condition, filter->condition_size, false}, &registers);
  if (truth == IS_UNKNOWN || (truth == IS_TRUE && !may_count)) return;
  if (truth == IS_TRUE && filter->options.skip == 0) {
    thread->news = NEWS_MATCH;
    return;
  }
  if (truth == IS_TRUE) {
    filter->options.skip--;
    filter->skipped++;
  }
  thread->news = NEWS_NONE;
  thread->reported_pc = filter->address;
}

bool filter_halts(uint64_t address) {
  struct filter *filter = filter_at(address);
  return filter && filter->options.halts;
}

bool enter_pad(struct thread *thread) {
  struct user_regs_struct registers;
  struct filter *filter = get_registers(thread, &registers) ? filter_at(registers.rip) : NULL;
  if (!filter || !filter->options.pad) return false;
  thread->pad = registers.rip = filter->options.pad;
  thread->pad_origin = filter->address;
  set_registers(thread, &registers);
  return true;
}

bool is_in_pad(struct thread *thread) {
  if (thread->pad && get_pc(thread) - thread->pad >= BUFFER_SIZE) thread->pad = 0;
  return thread->pad != 0;
}

void leave_pad(struct thread *thread) {
  struct user_regs_struct registers;
  while (thread && is_in_pad(thread) && get_registers(thread, &registers)) {
    if (registers.rip == thread->pad) {
      /* The instruction has not run, or has faulted. It will run in its own place. */
      if ((uintptr_t)thread->signal.si_addr == thread->pad)
        thread->signal.si_addr = (void *)(uintptr_t)thread->pad_origin;
      thread->reported_pc = registers.rip = thread->pad_origin;
      set_registers(thread, &registers);
      return;
    }
    /* Only the jump back is left. */
    enum news news = thread->news;
    thread->news = NEWS_NONE;
    thread = run_undisturbed(thread, PTRACE_SINGLESTEP);
    if (thread) thread->news = news;
  }
}
