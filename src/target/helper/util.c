#include "util.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

void close_or_die(int descriptor) {
  if (close(descriptor) < 0 && errno != EINTR) die("close");
}
