/* Evaluates the bytecode of a target-side condition. `enum operation` in protocol.h lists the instructions. */
#pragma once

#include "../io/wire.h"
#include "../process/threads.h"

/* Whatever goes wrong makes the answer unknown. The engine then evaluates the condition itself, and can say why. */
enum truth { IS_FALSE, IS_TRUE, IS_UNKNOWN };

enum truth bytecode_evaluate(struct reader code, struct thread *thread);
