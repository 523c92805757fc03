/* What the arguments mean, for the system calls that can be cut short: see interrupted-calls.h. The functions take a
 * thread's registers at the end of a call. */
#pragma once

#include "../process/threads.h"

/* Whether the call fails with EINTR after a mere stop. */
bool fails_after_stop(uint64_t call);

/* The call's timeout in nanoseconds, or 0 if it has none that starts with the call. */
int64_t timeout_of(pid_t tid, struct registers *registers);

/* Whether any timeout of the call is an option of its socket, which cannot be shortened for one call. */
bool has_socket_timeout(uint64_t call);

/* Whether the call has moved some of its bytes, and would have gone on if it had not been woken. */
bool is_partial_transfer(pid_t tid, struct registers *registers);

/* Each changes the arguments to what is left of the call. An argument in memory is copied below the red zone. */
bool set_timeout(struct registers *registers, int64_t nanoseconds);
bool skip_transferred(struct registers *registers);
