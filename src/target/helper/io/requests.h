/* Answers the engine's requests. */
#pragma once

#include "wire.h"

/* Whether the program was running before we came, and is to run on after us. */
extern bool is_attached;

/* Sends exactly one reply. */
void serve(struct reader *request);
