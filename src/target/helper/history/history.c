#include "history.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "../process/proc.h"
#include "../run/run.h"
#include "../run/stops.h"
#include "../util.h"
#include "checkpoint.h"
#include "forker.h"
#include "room.h"
#include "surveyor.h"

/* While the program runs, we check the limits this often. */
enum { CHECK_INTERVAL_MS = 100 };

/* The oldest is first. */
static struct checkpoint *checkpoints;
static size_t count;
static uint32_t most_checkpoints;
static uint64_t most_bytes, free_bytes;
/* The newest checkpoint, if the work that follows a fork is still to be done. */
static uint32_t unfinished_id;
static int64_t checked_at;
/* The value of system_call_epoch when we last counted what a run has left to the copies. */
static uint64_t settled_epoch;

static struct checkpoint *find(uint32_t id) {
  for (size_t i = count; i-- > 0;) {
    if (checkpoints[i].id == id) return &checkpoints[i];
  }
  return NULL;
}

static void report_loss(uint32_t id, enum checkpoint_loss loss) {
  begin_unhurried_message(EVENT_CHECKPOINT_LOST);
  put_u32(id);
  put_u8((uint8_t)loss);
}

/* The pages that a checkpoint holds may be in the one before it too, which then takes over the count of them. */
static void drop(struct checkpoint *checkpoint) {
  if (checkpoint > checkpoints) checkpoint[-1].page_bytes += checkpoint->page_bytes;
  checkpoint_free(checkpoint);
  memmove(checkpoint, checkpoint + 1, (size_t)(checkpoints + --count - checkpoint) * sizeof *checkpoint);
}

void history_end(void) {
  while (count > 0) drop(&checkpoints[count - 1]);
  forker_end();
  surveyor_forget();
}

static void lose(uint32_t id, enum checkpoint_loss loss) {
  report_loss(id, loss);
  if (loss >= LOSS_SECCOMP) history_end();
}

static uint64_t held_bytes(void) {
  uint64_t sum = 0;
  for (size_t i = 0; i < count; i++) sum += checkpoints[i].own_bytes + checkpoints[i].page_bytes;
  return sum;
}

/* The copies never take more than half of the memory that would be free without them. */
static uint64_t byte_limit(void) {
  uint64_t half = free_bytes / 2 + held_bytes() / 2;
  return half < most_bytes ? half : most_bytes;
}

static void trim(void) {
  for (uint64_t limit = byte_limit(); count > most_checkpoints || held_bytes() > limit; drop(checkpoints))
    report_loss(checkpoints[0].id, count > most_checkpoints ? LOSS_PASSING : LOSS_TOO_LARGE);
}

static void charge_newest(uint64_t page_bytes) {
  if (count > 0) checkpoints[count - 1].page_bytes += page_bytes;
}

/* We go by processor time, so that a busy machine does not make copies look dear. */
static int64_t processor_ns(pid_t pid) {
  clockid_t clock;
  struct timespec used;
  if (clock_getcpuclockid(pid, &clock) != 0 || clock_gettime(clock, &used) < 0) return 0;
  return used.tv_sec * 1000000000ll + used.tv_nsec;
}

static int64_t work_ns(void) { return processor_ns(0) + (forker ? processor_ns(forker) : 0); }

static enum checkpoint_loss take(uint32_t id, struct reader sets) {
  enum checkpoint_loss loss = room_check(most_checkpoints, &free_bytes);
  if (!loss && !forker) loss = forker_start();
  if (loss) return loss;
  int64_t started = work_ns();
  struct checkpoint checkpoint = {.id = id};
  charge_newest(surveyor_prepare(&checkpoint));
  if (!checkpoint.survey) loss = errno == EACCES ? LOSS_UNDUMPABLE : LOSS_PASSING;
  else if (checkpoint.survey->has_userfaultfd) loss = LOSS_USERFAULTFD;
  else loss = checkpoint_take(&checkpoint, sets);
  if (loss) {
    checkpoint_free(&checkpoint);
    return loss;
  }
  checkpoints = resize(checkpoints, count + 1, sizeof checkpoint);
  checkpoints[count++] = checkpoint;
  unfinished_id = id;
  begin_unhurried_message(EVENT_CHECKPOINT_COST);
  put_u32((uint32_t)((work_ns() - started) / 1000));
  return LOSS_NONE;
}

static void finish(void) {
  struct checkpoint *checkpoint = unfinished_id ? find(unfinished_id) : NULL;
  unfinished_id = 0;
  if (checkpoint && !checkpoint_offer_to_oom_killer(checkpoint)) lose(checkpoint->id, LOSS_UNDUMPABLE);
  checked_at = monotonic_ns();
  trim();
}

const char *serve_checkpoint(struct reader *request) {
  uint32_t id = take_u32(request);
  most_checkpoints = take_u32(request);
  most_bytes = take_u64(request);
  if (request->malformed || id == 0) return refuse(EINVAL, "request");
  if (unfinished_id) finish();
  run_suspend();
  enum checkpoint_loss loss = thread_count > 0 && !is_engine_behind() ? take(id, *request) : LOSS_PASSING;
  if (loss) lose(id, loss);
  run_continue();
  begin_unhurried_message(REPLY_DONE);
  return NULL;
}

static uint64_t bytes_to_spare(void) {
  uint64_t held = held_bytes(), limit = byte_limit();
  return limit > held ? limit - held : 0;
}

static void check_stopped_program(void) {
  settled_epoch = system_call_epoch;
  charge_newest(surveyor_settle(bytes_to_spare()));
  trim();
}

static void check_running_program(void) {
  enum checkpoint_loss loss = room_check(most_checkpoints, &free_bytes);
  checked_at = monotonic_ns();
  if (loss) lose(checkpoints[count - 1].id, loss);
  else charge_newest(surveyor_follow(bytes_to_spare()));
  trim();
}

size_t history_length(void) { return count; }

int history_tend(void) {
  if (!process_id && (count > 0 || forker)) history_end();
  if (unfinished_id) finish();
  if (count > 0 && !is_running() && settled_epoch != system_call_epoch) check_stopped_program();
  if (count == 0 || !is_running()) return -1;
  if (monotonic_ns() - checked_at >= CHECK_INTERVAL_MS * 1000000ll) check_running_program();
  return CHECK_INTERVAL_MS;
}

bool history_claims_status(pid_t pid, int status) {
  if (!WIFSTOPPED(status)) forker_note_exit(pid);
  for (size_t i = count; i-- > 0;) {
    if (checkpoints[i].copy != pid) continue;
    if (WIFSTOPPED(status)) return true;
    checkpoints[i].copy = 0;
    report_loss(checkpoints[i].id, LOSS_PASSING);
    drop(&checkpoints[i]);
    return true;
  }
  return pid == forker;
}

const char *serve_open_checkpoint(struct reader *request) {
  const struct checkpoint *checkpoint = find(take_u32(request));
  if (!checkpoint) return refuse(ESRCH, "checkpoint");
  reply_done();
  put_u32((uint32_t)strlen(checkpoint->maps));
  put_bytes(checkpoint->maps, strlen(checkpoint->maps));
  put_bytes(checkpoint->threads.start, checkpoint->threads.size);
  return NULL;
}

const char *serve_read_checkpoint(struct reader *request) {
  struct checkpoint *checkpoint = find(take_u32(request));
  uint64_t address = take_u64(request);
  size_t length = take_u32(request);
  if (!checkpoint) return refuse(ESRCH, "checkpoint");
  if (length >= LARGEST_MESSAGE) return refuse(EMSGSIZE, "request");
  enum gap gap;
  uint8_t *bytes = resize(NULL, length, 1);
  size_t done = checkpoint_read(checkpoint, address, bytes, length, &gap);
  reply_done();
  put_u8((uint8_t)gap);
  put_bytes(bytes, done);
  free(bytes);
  return NULL;
}

const char *serve_release_checkpoint(struct reader *request) {
  struct checkpoint *checkpoint = find(take_u32(request));
  if (checkpoint) drop(checkpoint);
  begin_unhurried_message(REPLY_DONE);
  return NULL;
}
