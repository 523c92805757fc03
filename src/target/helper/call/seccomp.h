/* Keeping our work in the program from being punished by its seccomp filter, which may kill it for one system call. */
#pragma once

#include "../process/threads.h"

/* Whether a thread has a filter that we do not have ourselves. Ours, such as a container's, allows what we do. */
bool is_confined(pid_t tid);

/* For a stopped thread. Returns true if it may make any system call until seccomp_restore: because it is not confined,
 * or because we have the privilege to suspend its filter. */
bool seccomp_suspend(struct thread *thread);
void seccomp_restore(struct thread *thread);

/* Whether seccomp_suspend would succeed for every thread. `stopped` is any one that is stopped. */
bool seccomp_spares_all(struct thread *stopped);
