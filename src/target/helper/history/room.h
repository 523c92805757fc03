/* Whether the machine, the program's control group and the program's own limits leave room for copies. */
#pragma once

#include <stdint.h>

#include "../io/protocol.h"

/* Returns why there is no room for `copies` more processes, or else sets how many bytes of memory are still free. */
enum checkpoint_loss room_check(uint32_t copies, uint64_t *free_bytes);
