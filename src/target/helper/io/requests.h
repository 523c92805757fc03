/* Answers the engine's requests. */
#pragma once

#include "wire.h"

/* Whether we attached to the program, which must then keep running when the helper ends. */
extern bool is_attached;

/* Sends exactly one reply. */
void serve(struct reader *request);
