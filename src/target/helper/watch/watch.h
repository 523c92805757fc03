/* Data breakpoints. Each keeps a copy of its bytes, so that a change is reported even where nothing saw it happen. */
#pragma once

#include "../process/threads.h"

struct watch {
  uint32_t id;
  uint64_t address;
  size_t length;
  bool counts_reads;
  /* Whether a change is sure to be shown to the user, so that all threads stop at once. */
  bool halts;
  /* A bit for each debug register that covers a part of it. With none, its pages are protected: see guard.h. */
  unsigned registers;
  uint8_t *copy;
};

/* An instruction's access to memory. `extent` is known only for a repeated string instruction. */
struct access {
  uint64_t pc, address, extent;
};

extern struct watch *watches;
extern size_t watch_count;
/* What has been sent since the last report of a stop. Any hit calls for a report. */
extern enum watch_hits { HITS_NONE, HITS_SOME, HITS_HALTING } watch_hits;
/* Set while we run a function in the program, whose accesses are no hits. */
extern bool watches_are_muted;

/* For these, all threads are stopped. */
struct watch *watch_add(uint32_t id, uint64_t address, size_t length, bool counts_reads);
void watch_remove(uint32_t id);
void watches_remove_all(void);

/* After an exec, when the memory is gone. */
void watches_forget(void);

/* Takes the bytes as they are now, since what the user changed is no hit. */
void watches_refresh(void);
void watches_absorb_write(uint64_t address, size_t length);

/* Whether bytes under a debug register differ from their copy. */
bool register_watches_changed(void);

/* Each reports the watches that have changed, and also those that the event itself concerns. */
void watches_compare(pid_t tid, enum watch_cause cause);
void page_watches_compare(pid_t tid);
void watches_faulted(pid_t tid, struct access access);
void watches_fired(pid_t tid, unsigned registers);
