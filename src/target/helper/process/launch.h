/* Starting the program under ptrace. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "../io/protocol.h"

struct launch {
  char *path, *cwd;
  char **argv, **env;
  /* Then `env` changes our own environment, and a name without a value removes a variable. */
  bool amends_env;
  struct {
    enum stream_mode mode;
    char *path;
  } streams[3];
};

/* What the program is to inherit from the user's shell, where Node stands between that and us and has changed it. */
extern struct inheritance {
  /* The soft limit, or 0 for our own. */
  uint64_t open_files;
  /* With bit n-1 for signal n. */
  uint64_t ignored_signals;
} inheritance;

/* Leaves the program stopped before its first instruction and returns NULL, or returns the step that failed, with
 * errno set. */
const char *launch(const struct launch *what);
