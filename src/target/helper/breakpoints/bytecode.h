/* Evaluates the conditions that the engine has compiled. */
#pragma once

#include <sys/user.h>

#include "../io/wire.h"

/* Whatever goes wrong makes the answer unknown. The engine then evaluates the condition itself, and can say why. */
enum truth { IS_FALSE, IS_TRUE, IS_UNKNOWN };

/* An empty condition is true. */
enum truth condition_evaluate(struct reader code, const struct user_regs_struct *registers);
