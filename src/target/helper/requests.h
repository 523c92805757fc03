/* Answers the engine's requests. */
#pragma once

#include "wire.h"

/* Sends exactly one reply. */
void serve(struct reader *request);
