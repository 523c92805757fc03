#include "surveyor.h"

#include <stdlib.h>
#include <string.h>

#include "../process/proc.h"
#include "../run/stops.h"
#include "../util.h"
#include "forker.h"

/* A run is short if it stays below all of these. */
enum { MOST_FAULTS = 256, MOST_TICKS = 2, MOST_FREED_BYTES = 1 << 20 };
/* Surveys that nothing calls for take at most one part in this many of the time. */
enum { IDLE_SHARE = 100, RUNNING_SHARE = 10 };
/* A call of madvise often shows nowhere but in a survey, and it mostly follows the mmap within a few lines. So where
 * surveys are cheap, this many checkpoints after a change of the mappings get one each. */
enum { SURVEYS_AFTER_CHANGE = 8, CHEAP_NS = 3000000 };

/* Single steps that make no system call change no mapping and few pages. We count those pages at most this late. */
enum { FEW_STEPS_NS = 20000000 };

struct usage {
  uint64_t faults, ticks, anonymous_bytes, table_bytes;
};

static struct survey *survey;
static bool is_survey_old;
static char *maps;
static int64_t surveyed_at, survey_ns;
static int surveys_owed;
/* When we last read `maps` and the usage. */
static uint64_t read_in_epoch;
static int64_t read_at;
/* As of the newest copy's fork, and how many bytes we have reported for that copy. */
static struct usage at_fork;
static uint64_t reported;
/* Whether surveyor_settle has surveyed since that fork. */
static bool has_settled;

static uint64_t bytes_in(const char *status, const char *label) {
  const char *line = status ? strstr(status, label) : NULL;
  return line ? strtoull(line + strlen(label), NULL, 10) << 10 : 0;
}

/* The forker has the program's memory, whichever of the program's threads have ended. */
static pid_t owner_of_memory(void) { return forker ? forker : process_id; }

static struct usage read_usage(void) {
  char *stat = proc_read(process_id, "stat"), *status = proc_read(owner_of_memory(), "status");
  struct usage usage = {
      .faults = stat_field(stat, STAT_MINOR_FAULTS) + stat_field(stat, STAT_MAJOR_FAULTS),
      .ticks = stat_field(stat, STAT_USER_TICKS) + stat_field(stat, STAT_SYSTEM_TICKS),
      .anonymous_bytes = bytes_in(status, "\nRssAnon:"),
      .table_bytes = bytes_in(status, "\nVmPTE:"),
  };
  free(stat);
  free(status);
  return usage;
}

static uint64_t excess(uint64_t amount, uint64_t over) { return amount > over ? amount - over : 0; }

/* Each fault has copied a page or added one, and whatever else is missing from the total has been freed. */
static uint64_t estimate_held(struct usage now) {
  uint64_t held = excess(at_fork.anonymous_bytes + (now.faults - at_fork.faults) * PAGE, now.anonymous_bytes);
  return held < at_fork.anonymous_bytes ? held : at_fork.anonymous_bytes;
}

static bool was_run_short(struct usage now) {
  return now.faults - at_fork.faults < MOST_FAULTS && now.ticks - at_fork.ticks < MOST_TICKS &&
         excess(at_fork.anonymous_bytes, now.anonymous_bytes) < MOST_FREED_BYTES;
}

static uint64_t report(uint64_t held) {
  uint64_t more = excess(held, reported);
  reported += more;
  return more;
}

static struct survey *take_timed_survey(void) {
  int64_t started = monotonic_ns();
  struct survey *taken = survey_take(owner_of_memory(), thread_count ? threads[0]->tid : process_id);
  surveyed_at = monotonic_ns();
  survey_ns = surveyed_at - started;
  return taken;
}

/* Only a survey shows whether the program has written to a file's pages, which the file then does not have. */
static bool reads_from_files(void) {
  for (size_t i = 0; i < survey->count; i++) {
    if (survey->mappings[i].treatment == IN_FILE) return true;
  }
  return false;
}

static bool needs_survey(const char *new_maps, struct usage now) {
  if (!survey) return true;
  bool has_changed = strcmp(maps, new_maps) != 0;
  if (has_changed) surveys_owed = SURVEYS_AFTER_CHANGE;
  if (surveys_owed > 0 && surveys_owed-- && survey_ns < CHEAP_NS) return true;
  return (has_changed && !have_same_files(maps, new_maps)) || !was_run_short(now) || reads_from_files() ||
         monotonic_ns() - surveyed_at > IDLE_SHARE * survey_ns;
}

/* Brings `maps`, `survey` and `at_fork` up to date, and returns what surveyor_prepare does. */
static uint64_t read_again(void) {
  struct usage now = read_usage();
  char *new_maps = proc_read(forker, "maps");
  is_survey_old = new_maps && !needs_survey(new_maps, now);
  free(maps);
  maps = new_maps;
  if (!is_survey_old) {
    survey_release(survey);
    if (!(survey = maps ? take_timed_survey() : NULL)) return 0;
  }
  uint64_t more = report(is_survey_old ? estimate_held(now) : excess(at_fork.anonymous_bytes, survey->shared_bytes));
  at_fork = now;
  reported = 0;
  has_settled = false;
  read_in_epoch = system_call_epoch;
  read_at = monotonic_ns();
  return more;
}

uint64_t surveyor_prepare(struct checkpoint *checkpoint) {
  bool is_known =
      survey && read_in_epoch == system_call_epoch && monotonic_ns() - read_at < FEW_STEPS_NS && !reads_from_files();
  uint64_t more = is_known ? 0 : read_again();
  if (!survey) return 0;
  if (!(checkpoint->maps = strdup(maps))) die("allocating memory");
  checkpoint->survey = survey;
  checkpoint->is_survey_old = is_survey_old;
  checkpoint->own_bytes = at_fork.table_bytes + strlen(maps);
  survey->users++;
  return more;
}

static uint64_t count_held(void) {
  struct survey *taken = take_timed_survey();
  uint64_t more = taken ? report(excess(at_fork.anonymous_bytes, taken->shared_bytes)) : 0;
  survey_release(taken);
  return more;
}

uint64_t surveyor_follow(uint64_t room) {
  /* A fault on a huge page brings in far more than one page, so the estimate can hide memory that was freed. */
  int64_t share = excess(estimate_held(read_usage()), reported) > room ? RUNNING_SHARE : IDLE_SHARE;
  if (excess(at_fork.anonymous_bytes, reported) <= room || monotonic_ns() - surveyed_at < share * survey_ns) return 0;
  return count_held();
}

uint64_t surveyor_settle(uint64_t room) {
  if (excess(at_fork.anonymous_bytes, reported) <= room) return 0;
  /* A log point stops the program again and again, with no new copy. */
  if (has_settled && monotonic_ns() - surveyed_at < RUNNING_SHARE * survey_ns) return 0;
  if (excess(estimate_held(read_usage()), reported) <= room) return 0;
  has_settled = true;
  return count_held();
}

void surveyor_forget(void) {
  survey_release(survey);
  survey = NULL;
}
