/* Watching memory by protecting its pages, without the program being able to tell.
 *
 * Whatever needs the pages is given them while no other thread runs user code: an instruction that has faulted, the
 * delivery of a signal, and a system call (guard-calls.h). Then the watches are compared. Only a system call that goes
 * to sleep keeps the pages open for longer, and meanwhile the other threads are single-stepped. So are all threads for
 * good, once a seccomp filter might punish our calls of mprotect.
 *
 * The pages are open whenever all threads are stopped for the engine. */
#pragma once

#include "../process/threads.h"

/* The watches have changed. All threads are stopped, and the pages are open. */
void guard_update(void);
void guard_forget(void);

/* False if a seccomp filter is in the way. A filter can be added only while the pages are open, and guard_check_seccomp
 * is then called for the thread that may have added it. */
bool guard_may_protect(void);
void guard_check_seccomp(struct thread *stopped);

/* With all threads stopped: gives the program back its pages and its signal masks. */
void guard_lift(void);

/* Whether a signal is a fault of our making. If so, it is noted in the thread, to be seen to by guard_work. */
bool guard_claims(struct thread *thread, const siginfo_t *signal);

/* Whether the thread can go on at once, with nothing for guard_work to do. */
bool guard_is_content(struct thread *thread);

/* With no thread running user code: does one thing that is needed before they may. Returns false if none is. */
bool guard_work(bool (*may_run)(struct thread *));

/* The ptrace request with which to resume a thread. */
int guard_prepare(struct thread *thread, bool is_stepping);

/* Gives a thread its own signal mask back, before anything can look at it. */
void guard_restore_mask(struct thread *thread);

/* The kernel kills a thread if it cannot write to its `rseq` area, which is next to its thread-local variables. So an
 * area on one of our pages is unregistered for as long as that lasts, and the C library does without. */
void guard_check_rseq(struct thread *thread);
