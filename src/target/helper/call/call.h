/* Inferior calls: calling a function of the program on one stopped thread, and putting the thread back as it was. */
#pragma once

#include "../process/threads.h"

struct call {
  /* Where the function returns to. We keep a trap there meanwhile. */
  uint64_t return_address;
  uint32_t time_limit_ms;
  /* The registers to start with; afterwards, those that the call ended with. */
  struct registers general;
  struct float_registers floating;
  /* With CALL_SIGNALLED, the signal that was about to be delivered. */
  siginfo_t signal;
};

/* The call hits no breakpoint and receives no signal. The other threads stay stopped, or running, as they were.
 * Unless the outcome is CALL_ENDED, the thread is restored.
 *
 * If a seccomp filter might punish the function's system calls, they fail without being made: CALL_CONFINED. */
enum call_outcome call_function(struct thread *thread, struct call *call);
