/* Starting the program under ptrace. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "../io/protocol.h"

struct launch {
  char *path, *cwd;
  char **argv, **env;
  /* If this is set, `env` changes our own environment, and a name without a value removes a variable. */
  bool amends_env;
  struct {
    enum stream_mode mode;
    char *path;
  } streams[3];
};

/* Settings of the user's shell that Node has changed on their way to us, and that the program is to get back. */
extern struct inheritance {
  /* The soft limit on open files, or 0 to keep ours. */
  uint64_t open_files;
  /* With bit n-1 for signal n. */
  uint64_t ignored_signals;
} inheritance;

/* Leaves the program stopped before its first instruction and returns NULL, or returns the step that failed, with
 * errno set. */
const char *launch(const struct launch *what);
