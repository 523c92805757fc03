/* Calling a function of the program on one stopped thread, and putting the thread back as it was. */
#pragma once

#include "threads.h"

struct call {
  /* Where the function returns to. We keep a trap there meanwhile. */
  uint64_t return_address;
  uint32_t time_limit_ms;
  /* The registers to start with; afterwards, those that the call ended with. */
  struct user_regs_struct general;
  struct user_fpregs_struct floating;
  /* With CALL_SIGNALLED, the signal that was about to be delivered. */
  siginfo_t signal;
};

/* No other thread runs, and no breakpoint is hit. Unless the outcome is CALL_ENDED, the thread is restored. */
enum call_outcome call_function(struct thread *thread, struct call *call);
