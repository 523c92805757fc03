#include "checkpoint.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include "../process/proc.h"
#include "../process/threads.h"
#include "../util.h"
#include "forker.h"

static void append_u32(FILE *out, size_t number) {
  if (fwrite(&(uint32_t){(uint32_t)number}, sizeof(uint32_t), 1, out) != 1) die("allocating memory");
}

static void append_text(FILE *out, const void *bytes, size_t size) {
  append_u32(out, size);
  if (fwrite(bytes, 1, size, out) != size) die("allocating memory");
}

static void save_thread(FILE *out, pid_t tid, struct reader sets) {
  static uint8_t bytes[16 << 10];
  char *name = proc_read(tid, "comm");
  append_u32(out, (size_t)tid);
  append_text(out, name ? name : "", name ? strlen(name) : 0);
  free(name);
  while (sets.left >= sizeof(uint32_t)) {
    struct iovec registers = {bytes, sizeof bytes};
    bool has_set = ptrace(PTRACE_GETREGSET, tid, (uintptr_t)take_u32(&sets), &registers) == 0;
    append_text(out, bytes, has_set ? registers.iov_len : 0);
  }
}

static void save_threads(struct checkpoint *checkpoint, struct reader sets) {
  FILE *out = open_memstream((char **)&checkpoint->threads.start, &checkpoint->threads.size);
  if (!out) die("allocating memory");
  for (size_t i = 0; i < thread_count; i++) {
    if (!threads[i]->is_vfork_child) save_thread(out, threads[i]->tid, sets);
  }
  proc_close(out);
  checkpoint->own_bytes += checkpoint->threads.size;
}

static void save_mappings(struct checkpoint *checkpoint) {
  const struct survey *survey = checkpoint->survey;
  checkpoint->saved = resize(NULL, survey->count, sizeof *checkpoint->saved);
  for (size_t i = 0; i < survey->count; i++) {
    const struct mapping *mapping = &survey->mappings[i];
    size_t size = mapping->treatment == SAVED ? mapping->end - mapping->start : 0;
    uint8_t *bytes = size ? resize(NULL, size, 1) : NULL;
    checkpoint->saved[i] = (struct bytes){bytes, size ? memory_read(mapping->start, bytes, size) : 0};
    checkpoint->own_bytes += size;
  }
}

static bool unmap_from_copy(const struct checkpoint *checkpoint) {
  const struct mapping *mapping = checkpoint->survey->mappings, *end = mapping + checkpoint->survey->count;
  for (bool is_first = true; mapping < end; mapping++) {
    if (!mapping->is_unmapped) continue;
    uint64_t start = mapping->start;
    while (mapping + 1 < end && mapping[1].is_unmapped && mapping[1].start == mapping->end) mapping++;
    if (!copy_unmap(checkpoint->copy, is_first, start, mapping->end)) return false;
    is_first = false;
  }
  return true;
}

enum checkpoint_loss checkpoint_take(struct checkpoint *checkpoint, struct reader sets) {
  if (clock_gettime(CLOCK_REALTIME_COARSE, &checkpoint->time) < 0) die("clock_gettime");
  pid_t copy = forker_fork();
  if (copy < 0) return loss_of_errno(-copy);
  checkpoint->copy = copy;
  checkpoint->originals = memory_originals();
  save_threads(checkpoint, sets);
  save_mappings(checkpoint);
  return unmap_from_copy(checkpoint) ? LOSS_NONE : LOSS_PASSING;
}

void checkpoint_free(struct checkpoint *checkpoint) {
  if (checkpoint->copy) copy_kill(checkpoint->copy);
  for (size_t i = 0; checkpoint->saved && i < checkpoint->survey->count; i++) free(checkpoint->saved[i].start);
  free(checkpoint->saved);
  free(checkpoint->threads.start);
  free(checkpoint->maps);
  free(checkpoint->originals);
  survey_release(checkpoint->survey);
  survey_release(checkpoint->survey_of_copy);
}

static int open_in_copy(const struct checkpoint *checkpoint, const char *name, int mode) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", checkpoint->copy, name);
  return open(path, mode | O_CLOEXEC);
}

bool checkpoint_offer_to_oom_killer(const struct checkpoint *checkpoint) {
  int file = open_in_copy(checkpoint, "oom_score_adj", O_WRONLY);
  if (file < 0) return errno != EACCES;
  bool is_done = write(file, "1000", 4) == 4 || errno != EACCES;
  close_or_die(file);
  return is_done;
}

/* Reads from an open file, if it is one, and closes it. */
static size_t read_once(int file, uint64_t offset, uint8_t *bytes, size_t count) {
  if (file < 0) return 0;
  ssize_t done = pread(file, bytes, count, (off_t)offset);
  close_or_die(file);
  return done < 0 ? 0 : (size_t)done;
}

static size_t read_copy(const struct checkpoint *checkpoint, uint64_t address, uint8_t *bytes, size_t count) {
  size_t done = read_once(open_in_copy(checkpoint, "mem", O_RDONLY), address, bytes, count);
  originals_apply(checkpoint->originals, address, bytes, done);
  return done;
}

/* Finds a mapped file by its path, as we or as the program see that. Returns false if it has been replaced. */
static bool find_file(pid_t copy, const struct mapping *mapping, char path[PATH_MAX], struct stat *status) {
  snprintf(path, PATH_MAX, "%s", mapping->path);
  if (stat(path, status) == 0 && status->st_ino == mapping->inode) return true;
  snprintf(path, PATH_MAX, "/proc/%d/root%s", copy, mapping->path);
  return stat(path, status) == 0 && status->st_ino == mapping->inode;
}

static bool is_before(struct timespec a, struct timespec b) {
  return a.tv_sec < b.tv_sec || (a.tv_sec == b.tv_sec && a.tv_nsec < b.tv_nsec);
}

/* A library that a build has replaced lives on unchanged in the copy. Data may have been changed before it was moved. */
static size_t read_file_mapping(const struct checkpoint *checkpoint, const struct mapping *mapping, uint64_t address,
                                uint8_t *bytes, size_t count, enum gap *gap) {
  char path[PATH_MAX];
  struct stat status;
  bool is_found = find_file(checkpoint->copy, mapping, path, &status);
  if (is_found ? !is_before(status.st_ctim, checkpoint->time) : !mapping->is_module) {
    *gap = GAP_FILE_CHANGED;
    return 0;
  }
  if (mapping->treatment == IN_COPY) return read_copy(checkpoint, address, bytes, count);
  uint64_t offset = mapping->offset + address - mapping->start;
  uint64_t mapped_size = ((uint64_t)status.st_size + PAGE - 1) / PAGE * PAGE;
  if (offset >= mapped_size) return 0;
  if (count > mapped_size - offset) count = mapped_size - offset;
  /* The rest of the file's last page reads as zeros. */
  memset(bytes, 0, count);
  size_t done = read_once(open(path, O_RDONLY | O_CLOEXEC), offset, bytes, count);
  return offset + done >= (uint64_t)status.st_size ? count : done;
}

static size_t read_saved(struct bytes saved, uint64_t offset, uint8_t *bytes, size_t count) {
  if (offset >= saved.size) return 0;
  if (count > saved.size - offset) count = saved.size - offset;
  memcpy(bytes, saved.start + offset, count);
  return count;
}

/* Returns the mapping at `address`, if the survey has one, and shortens `count` to stay in it or before the next. */
static const struct mapping *mapping_at(const struct survey *survey, uint64_t address, size_t *count) {
  const struct mapping *mapping = survey_find(survey, address);
  if (!mapping) return NULL;
  uint64_t limit = mapping->start <= address ? mapping->end : mapping->start;
  if (*count > limit - address) *count = limit - address;
  return mapping->start <= address ? mapping : NULL;
}

static size_t read_piece(struct checkpoint *checkpoint, uint64_t address, uint8_t *bytes, size_t count, enum gap *gap) {
  const struct mapping *mapping = mapping_at(checkpoint->survey, address, &count);
  if (mapping && mapping->treatment == SAVED)
    return read_saved(checkpoint->saved[mapping - checkpoint->survey->mappings], address - mapping->start, bytes, count);
  if (mapping && mapping->treatment != NOT_KEPT)
    return read_file_mapping(checkpoint, mapping, address, bytes, count, gap);
  if (!mapping && !mapping_at(checkpoint->survey_of_copy, address, &count))
    return read_copy(checkpoint, address, bytes, count);
  *gap = GAP_NOT_KEPT;
  return 0;
}

size_t checkpoint_read(struct checkpoint *checkpoint, uint64_t address, uint8_t *bytes, size_t count, enum gap *gap) {
  size_t done = 0, piece;
  *gap = GAP_UNREADABLE;
  if (checkpoint->is_survey_old && !checkpoint->survey_of_copy) {
    checkpoint->survey_of_copy = survey_take(checkpoint->copy, checkpoint->copy);
    if (!checkpoint->survey_of_copy) return 0;
  }
  while (done < count && (piece = read_piece(checkpoint, address + done, bytes + done, count - done, gap))) done += piece;
  return done;
}
