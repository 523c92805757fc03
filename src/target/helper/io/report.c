#include "report.h"

#include "../breakpoints/trap-conditions.h"
#include "../process/memory.h"
#include "../process/proc.h"
#include "../process/threads.h"
#include "../watch/watch.h"
#include "output.h"
#include "wire.h"

static void put_page(uint64_t address) {
  uint8_t bytes[PAGE];
  if (memory_read(address, bytes, PAGE) != PAGE) return;
  put_u64(address);
  put_bytes(bytes, PAGE);
}

/* An editor asks for the threads' names at every stop, so we send the name of a lone thread ahead. If there are several
 * threads, the engine fetches their names when it needs them. */
static void put_only_name(void) {
  char name[64];
  FILE *file = thread_count == 1 ? proc_open(threads[0]->tid, "comm") : NULL;
  size_t length = file ? fread(name, 1, sizeof name, file) : 0;
  if (file) proc_close(file);
  put_u8((uint8_t)length);
  put_bytes(name, length);
}

/* Returns the thread's stack pointer. */
static uint64_t put_stop_event(struct thread *thread) {
  struct registers registers = {0};
  get_registers(thread, &registers);
  enum stop_event event = thread->stop_event;
  bool has_arrived = event == STOP_TRAP || event == STOP_MATCH || event == STOP_HOT || event == STOP_STEP;
  if (has_arrived) thread->reported_pc = registers_pc(&registers);
  put_u32((uint32_t)thread->tid);
  put_u8((uint8_t)thread->stop_event);
  put_u32((uint32_t)thread->signal.si_signo);
  put_u32((uint32_t)thread->signal.si_code);
  put_u64(has_arrived ? registers_pc(&registers) : (uintptr_t)thread->signal.si_addr);
  put_bytes(&registers, sizeof registers);
  thread->stop_event = STOP_NONE;
  return registers_sp(&registers);
}

void report_stop(bool are_all_stopped, const uint64_t pages[], size_t page_count) {
  uint32_t count = 0;
  uint64_t sp = 0;
  output_drain();
  conditions_report_skips();
  for (size_t i = 0; i < thread_count; i++) count += threads[i]->stop_event != STOP_NONE;
  begin_message(EVENT_STOPPED);
  put_u8(are_all_stopped);
  put_u32(count);
  for (size_t i = 0; i < thread_count; i++) {
    threads[i]->is_held = !are_all_stopped && (threads[i]->stop_event || threads[i]->has_watch_hit);
    threads[i]->has_watch_hit = false;
    if (threads[i]->stop_event) sp = put_stop_event(threads[i]);
  }
  watch_hits = HITS_NONE;
  put_only_name();
  uint64_t stack = sp / PAGE * PAGE;
  if (stack) put_page(stack);
  for (size_t i = 0; i < page_count; i++) {
    if (pages[i] != stack) put_page(pages[i]);
  }
}
