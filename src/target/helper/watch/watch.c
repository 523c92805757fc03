#include "watch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "../arch/arch.h"
#include "../io/wire.h"
#include "../process/memory.h"
#include "../util.h"
#include "page-watch.h"
#include "pages.h"

enum { LONGEST_WATCH = LARGEST_MESSAGE / 4 };

struct watch *watches;
size_t watch_count;
enum watch_hits watch_hits;
bool watches_are_muted;

struct watch *watch_add(uint32_t id, uint64_t address, size_t length, bool counts_reads) {
  errno = EMSGSIZE;
  if (length == 0 || length > LONGEST_WATCH) return NULL;
  uint8_t *copy = resize(NULL, length, 1);
  if (memory_read(address, copy, length) != length) {
    free(copy);
    errno = EFAULT;
    return NULL;
  }
  unsigned registers = debug_registers_claim(address, length, counts_reads);
  watches = resize(watches, watch_count + 1, sizeof *watches);
  watches[watch_count] = (struct watch){id, address, length, counts_reads, false, registers, copy};
  watch_count++;
  page_watch_update();
  bool is_code = pages_hold_code(address, length);
  if (registers || !counts_reads || (!is_code && page_watch_may_protect())) return &watches[watch_count - 1];
  watch_remove(id);
  errno = is_code ? ETXTBSY : EPERM;
  return NULL;
}

void watch_remove(uint32_t id) {
  for (size_t i = 0; i < watch_count; i++) {
    if (watches[i].id != id) continue;
    debug_registers_free(watches[i].registers);
    free(watches[i].copy);
    watches[i] = watches[--watch_count];
    page_watch_update();
    return;
  }
}

void watches_remove_all(void) {
  while (watch_count > 0) watch_remove(watches[0].id);
}

void watches_forget(void) {
  page_watch_forget();
  debug_registers_forget();
  while (watch_count > 0) free(watches[--watch_count].copy);
}

void watches_refresh(void) {
  for (size_t i = 0; i < watch_count; i++) memory_read(watches[i].address, watches[i].copy, watches[i].length);
}

void watches_accept_write(uint64_t address, size_t length) {
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    if (address < watch->address + watch->length && address + length > watch->address)
      memory_read(watch->address, watch->copy, watch->length);
  }
}

static void note_hit(pid_t tid, bool halts) {
  struct thread *thread = thread_find(tid);
  if (thread && thread->state != THREAD_RUNNING) thread->has_watch_hit = true;
  if (watch_hits != HITS_HALTING) watch_hits = halts ? HITS_HALTING : HITS_SOME;
}

static void check(struct watch *watch, pid_t tid, enum watch_cause cause, struct access access, bool is_touched) {
  uint8_t *now = resize(NULL, watch->length, 1);
  /* Memory that has been unmapped has no value to compare. */
  bool is_seen = !watches_are_muted && memory_read(watch->address, now, watch->length) == watch->length;
  bool has_changed = is_seen && memcmp(now, watch->copy, watch->length) != 0;
  if (has_changed || (is_seen && is_touched)) {
    begin_message(EVENT_WATCHED);
    put_u32(watch->id);
    put_u32((uint32_t)tid);
    put_u8((uint8_t)cause);
    put_bytes(&access, sizeof access);
    put_bytes(watch->copy, watch->length);
    put_bytes(now, watch->length);
    memcpy(watch->copy, now, watch->length);
    note_hit(tid, has_changed && watch->halts);
  }
  free(now);
}

bool register_watches_changed(void) {
  bool changed = false;
  for (struct watch *watch = watches; watch < watches + watch_count && !changed; watch++) {
    uint8_t *now = watch->registers ? resize(NULL, watch->length, 1) : NULL;
    changed = now && memory_read(watch->address, now, watch->length) == watch->length &&
              memcmp(now, watch->copy, watch->length);
    free(now);
  }
  return changed;
}

void watches_compare(pid_t tid, enum watch_cause cause) {
  for (size_t i = 0; i < watch_count; i++) check(&watches[i], tid, cause, (struct access){0}, false);
}

/* A watch in a debug register reports each access itself, even if it lies on a page that another watch protects. */
void watches_compare_pages(pid_t tid) {
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    if (!watch->registers) check(watch, tid, WATCH_UNSEEN, (struct access){0}, false);
  }
}

void watches_faulted(pid_t tid, struct access access) {
  uint64_t end = access.address + (access.extent ? access.extent : WIDEST_ACCESS);
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    bool is_touched = access.address < watch->address + watch->length && end > watch->address;
    if (!watch->registers) check(watch, tid, WATCH_FAULT, access, is_touched);
  }
}

void watches_fired(pid_t tid, unsigned registers) {
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    if (watch->registers & registers) check(watch, tid, WATCH_REGISTER, (struct access){0}, true);
  }
}
