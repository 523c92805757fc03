#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "../run/stops.h"
#include "../util.h"

const char *serve_read_proc(struct reader *request) {
  char path[PATH_MAX], bytes[PATH_MAX];
  char *name = take_text(request);
  /* The main thread may have ended, and then its entries are empty. */
  snprintf(path, sizeof path, "/proc/%d/%s", thread_count ? threads[0]->tid : process_id, name);
  free(name);
  int file = open(path, O_RDONLY | O_NOFOLLOW | O_CLOEXEC);
  ssize_t count = file < 0 && errno == ELOOP ? readlink(path, bytes, sizeof bytes) : -1;
  if (count < 0 && file < 0) return "proc";
  begin_message(REPLY_DONE);
  if (file < 0) {
    put_bytes(bytes, (size_t)count);
    return NULL;
  }
  while ((count = read(file, bytes, sizeof bytes)) > 0) put_bytes(bytes, (size_t)count);
  close_or_die(file);
  return NULL;
}

static const char *send_part(int file, off_t offset, size_t length) {
  struct stat status;
  if (fstat(file, &status) < 0) return "file";
  errno = S_ISDIR(status.st_mode) ? EISDIR : EINVAL;
  if (!S_ISREG(status.st_mode) || length >= LARGEST_MESSAGE) return "file";
  void *bytes = resize(NULL, length, 1);
  ssize_t count = pread(file, bytes, length, offset);
  if (count >= 0) {
    begin_message(REPLY_DONE);
    put_u64((uint64_t)status.st_size);
    put_bytes(bytes, (size_t)count);
  }
  free(bytes);
  return count < 0 ? "file" : NULL;
}

const char *serve_read_file(struct reader *request) {
  char *path = take_text(request);
  off_t offset = (off_t)take_u64(request);
  int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  free(path);
  if (file < 0) return "file";
  const char *failed = send_part(file, offset, take_u32(request));
  int code = errno;
  close_or_die(file);
  errno = code;
  return failed;
}
