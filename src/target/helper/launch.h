/* Starting the program under ptrace. */
#pragma once

#include <stdbool.h>

#include "protocol.h"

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

/* Leaves the program stopped before its first instruction and returns NULL, or returns the step that failed, with
 * errno set. */
const char *launch(const struct launch *what);
