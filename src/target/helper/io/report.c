#include "report.h"

#include "../breakpoints/trap-conditions.h"
#include "../process/memory.h"
#include "output.h"
#include "../process/proc.h"
#include "../process/threads.h"
#include "../watch/watch.h"
#include "wire.h"

static void put_page(uint64_t address) {
  uint8_t bytes[PAGE];
  if (memory_read(address, bytes, PAGE) != PAGE) return;
  put_u64(address);
  put_bytes(bytes, PAGE);
}

/* An editor asks for the threads' names at every stop. Several are fetched when it does. */
static void put_only_name(void) {
  char name[64];
  FILE *file = thread_count == 1 ? proc_open(threads[0]->tid, "comm") : NULL;
  size_t length = file ? fread(name, 1, sizeof name, file) : 0;
  if (file) proc_close(file);
  put_u8((uint8_t)length);
  put_bytes(name, length);
}

/* Returns the thread's stack pointer. */
static uint64_t put_news(struct thread *thread) {
  struct user_regs_struct registers = {0};
  get_registers(thread, &registers);
  bool has_arrived = thread->news == NEWS_TRAP || thread->news == NEWS_MATCH || thread->news == NEWS_STEP;
  if (has_arrived) thread->reported_pc = registers.rip;
  put_u32((uint32_t)thread->tid);
  put_u8((uint8_t)thread->news);
  put_u32((uint32_t)thread->signal.si_signo);
  put_u32((uint32_t)thread->signal.si_code);
  put_u64(has_arrived ? registers.rip : (uintptr_t)thread->signal.si_addr);
  put_bytes(&registers, sizeof registers);
  thread->news = NEWS_NONE;
  return registers.rsp;
}

void report_stop(bool are_all_stopped, const uint64_t pages[], size_t page_count) {
  uint32_t count = 0;
  uint64_t sp = 0;
  output_drain();
  filters_report();
  for (size_t i = 0; i < thread_count; i++) count += threads[i]->news != NEWS_NONE;
  begin_message(EVENT_STOPPED);
  put_u8(are_all_stopped);
  put_u32(count);
  for (size_t i = 0; i < thread_count; i++) {
    threads[i]->is_held = !are_all_stopped && (threads[i]->news || threads[i]->has_watch_hit);
    threads[i]->has_watch_hit = false;
    if (threads[i]->news) sp = put_news(threads[i]);
  }
  watch_hits = HITS_NONE;
  put_only_name();
  uint64_t stack = sp / PAGE * PAGE;
  if (stack) put_page(stack);
  for (size_t i = 0; i < page_count; i++) {
    if (pages[i] != stack) put_page(pages[i]);
  }
}
