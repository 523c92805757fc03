#include "util.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void die(const char *what) {
  fprintf(stderr, "scopewalk-helper: %s: %s\n", what, strerror(errno));
  _exit(1);
}

void *resize(void *items, size_t count, size_t item_size) {
  size_t size;
  void *resized = __builtin_mul_overflow(count, item_size, &size) ? NULL : realloc(items, size ? size : 1);
  if (!resized) die("allocating memory");
  return resized;
}

int64_t monotonic_ns(void) {
  struct timespec now;
  if (clock_gettime(CLOCK_MONOTONIC, &now) < 0) die("clock_gettime");
  return now.tv_sec * 1000000000ll + now.tv_nsec;
}

void close_or_die(int descriptor) {
  if (close(descriptor) < 0 && errno != EINTR) die("close");
}

bool become_independent(int kept, int also_kept) {
  /* Descriptors are closed up to this number, since inherited ones can push ours to high numbers. */
  enum { MOST_DESCRIPTORS = 1024 };
  pid_t middle = fork();
  if (middle > 0 && waitpid(middle, NULL, 0) < 0) die("waitpid");
  if (middle != 0) return false;
  if (setpgid(0, 0) < 0 || fork() != 0) _exit(0);
  for (int descriptor = 0; descriptor < MOST_DESCRIPTORS; descriptor++) {
    if (descriptor != kept && descriptor != also_kept && close(descriptor) < 0 && errno != EBADF) _exit(1);
  }
  return true;
}
