/* Evaluates the bytecode of a target-side condition. `enum operation` in protocol.h lists the instructions. */
#pragma once

#include "../arch/arch.h"
#include "../io/wire.h"

/* Whatever goes wrong makes the answer unknown. The engine then evaluates the condition itself, and can say why. */
enum truth { IS_FALSE, IS_TRUE, IS_UNKNOWN };

/* An empty condition is true. */
enum truth bytecode_evaluate(struct reader code, const struct registers *registers);
