/* Watchpoints. Each keeps a copy of its bytes, so that we report a change even if we did not see what made it. */
#pragma once

#include "../process/threads.h"

struct watch {
  uint32_t id;
  uint64_t address;
  size_t length;
  bool counts_reads;
  /* Whether a change is sure to be shown to the user, so that all threads stop at once. */
  bool halts;
  /* A bit for each debug register that covers a part of it. If there is none, it is a page-protection watchpoint: see
   * page-watch.h. */
  unsigned registers;
  uint8_t *copy;
};

/* An instruction's access to memory. `extent` is known only for a repeated string instruction. */
struct access {
  uint64_t pc, address, extent;
};

extern struct watch *watches;
extern size_t watch_count;
/* Which hits we have sent to the engine since the last report of a stop. Any hit calls for a report. */
extern enum watch_hits { HITS_NONE, HITS_SOME, HITS_HALTING } watch_hits;
/* Set during an inferior call, whose accesses do not count as hits. */
extern bool watches_are_muted;

/* All threads must be stopped for these three. */
struct watch *watch_add(uint32_t id, uint64_t address, size_t length, bool counts_reads);
void watch_remove(uint32_t id);
void watches_remove_all(void);

/* Drops all watchpoints after an exec, which has replaced the memory that they watched. */
void watches_forget(void);

/* These update the copies without reporting, since a change that the user made is not a hit. */
void watches_refresh(void);
void watches_accept_write(uint64_t address, size_t length);

/* Whether bytes under a debug register differ from their copy. */
bool register_watches_changed(void);

/* Each of these reports the watchpoints whose bytes have changed. The last two also report those that were touched and
 * did not change. */
void watches_compare(pid_t tid, enum watch_cause cause);
void watches_compare_pages(pid_t tid);
void watches_faulted(pid_t tid, struct access access);
void watches_fired(pid_t tid, unsigned registers);
