#include "pages.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "../process/proc.h"
#include "../process/rescue.h"
#include "../run/single-step.h"
#include "../util.h"
#include "watch.h"

/* Neighbouring pages that have the same protection, both the program's own and ours. */
struct run {
  uint64_t start, end;
  int own, watched;
};

static struct run *runs;
static size_t run_count;
static bool is_protected, is_stale, any_watch;

static uint64_t first_page(const struct watch *watch) { return watch->address / PAGE * PAGE; }
static uint64_t last_page(const struct watch *watch) { return (watch->address + watch->length - 1) / PAGE * PAGE; }

static void add_page(uint64_t page, int own) {
  int watched = own;
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    if (watch->registers || page < first_page(watch) || page > last_page(watch)) continue;
    /* Code has to stay readable to run, and our own system calls are made from some. */
    watched &= watch->counts_reads && !(own & PROT_EXEC) ? PROT_NONE : ~PROT_WRITE;
  }
  struct run *last = run_count ? &runs[run_count - 1] : NULL;
  if (last && last->end == page && last->own == own && last->watched == watched) {
    last->end += PAGE;
  } else {
    runs = resize(runs, run_count + 1, sizeof *runs);
    runs[run_count++] = (struct run){page, page + PAGE, own, watched};
  }
}

/* The first page from `from` on that a watch needs, or UINT64_MAX. */
static uint64_t next_page(uint64_t from) {
  uint64_t next = UINT64_MAX;
  for (struct watch *watch = watches; watch < watches + watch_count; watch++) {
    uint64_t page = first_page(watch) > from ? first_page(watch) : from;
    if (!watch->registers && page <= last_page(watch) && page < next) next = page;
  }
  return next;
}

void pages_choose(void) {
  bool was_any = run_count > 0;
  run_count = 0;
  is_stale = false;
  any_watch = next_page(0) != UINT64_MAX;
  if (was_any) rescue_note((struct alteration){0});
  FILE *maps = any_watch && thread_count > 0 ? proc_open(threads[0]->tid, "maps") : NULL;
  if (!maps) return;
  uint64_t start, end;
  for (char modes[5]; fscanf(maps, "%" SCNx64 "-%" SCNx64 " %4s%*[^\n]", &start, &end, modes) == 3;) {
    int own =
        (modes[0] == 'r' ? PROT_READ : 0) | (modes[1] == 'w' ? PROT_WRITE : 0) | (modes[2] == 'x' ? PROT_EXEC : 0);
    for (uint64_t page = next_page(start); page < end; page = next_page(page + PAGE)) add_page(page, own);
  }
  proc_close(maps);
  for (size_t i = 0; i < run_count; i++) {
    rescue_note((struct alteration){runs[i].start, runs[i].end - runs[i].start, (uint64_t)runs[i].own});
  }
}

void pages_forget(void) {
  run_count = 0;
  is_protected = any_watch = false;
}

void pages_mark_stale(void) { is_stale = true; }
bool pages_exist(void) { return any_watch; }
bool pages_are_protected(void) { return is_protected; }

bool pages_overlap(uint64_t address, uint64_t length) {
  for (size_t i = 0; i < run_count; i++) {
    if (address < runs[i].end && (address >= runs[i].start || length > runs[i].start - address)) return true;
  }
  return false;
}

bool pages_hold_code(uint64_t address, uint64_t length) {
  for (size_t i = 0; i < run_count; i++) {
    if (runs[i].own & PROT_EXEC && address < runs[i].end && address + length > runs[i].start) return true;
  }
  return false;
}

bool pages_refuse_reads(void) {
  for (size_t i = 0; i < run_count; i++) {
    if (runs[i].watched == PROT_NONE) return true;
  }
  return false;
}

static void protect(struct thread *thread, bool protects) {
  for (size_t i = 0; i < run_count && thread; i++) {
    if (runs[i].own == runs[i].watched) continue;
    uint64_t result, protection = (uint64_t)(protects ? runs[i].watched : runs[i].own);
    /* If this fails, we still find changes by comparing the bytes. */
    thread = inject_system_call(
        thread, (uint64_t[7]){SYS_mprotect, runs[i].start, runs[i].end - runs[i].start, protection}, &result);
  }
  is_protected = protects;
}

void pages_protect(struct thread *thread) {
  if (is_stale) pages_choose();
  protect(thread, true);
}

void pages_unprotect(struct thread *thread) {
  if (is_protected) protect(thread, false);
}
