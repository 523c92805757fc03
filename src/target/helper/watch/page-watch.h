/* Page-protection watchpoints: watching memory by protecting its pages, without the program being able to tell.
 *
 * Three things need the pages unprotected: an instruction that has faulted on them, the delivery of a signal, and a
 * system call (page-watch-calls.h). We do each while no other thread runs user code, and then compare the watched
 * bytes. If a system call goes to sleep, the pages stay unprotected, and we single-step the other threads meanwhile. We
 * also single-step all threads from the moment that a seccomp filter might punish our calls of mprotect.
 *
 * The pages are unprotected whenever all threads are stopped for the engine. */
#pragma once

#include "../process/threads.h"

/* Called when the set of watchpoints has changed. All threads must be stopped, and the pages unprotected. */
void page_watch_update(void);
void page_watch_forget(void);

/* Whether the seccomp filters let us call mprotect. The program can add a filter only while the pages are unprotected,
 * and page_watch_check_seccomp is then called for the thread that may have added it. */
bool page_watch_may_protect(void);
void page_watch_check_seccomp(struct thread *stopped);

/* Restores the program's own page protection and signal masks. All threads must be stopped. */
void page_watch_suspend(void);

/* Whether our protection caused the signal. If so, this notes the fault in the thread for page_watch_serve_one. */
bool page_watch_claims_fault(struct thread *thread, const siginfo_t *signal);

/* Whether the thread can be resumed at once, with nothing for page_watch_serve_one to do. */
bool page_watch_lets_run(struct thread *thread);

/* Does one thing that has to be done before the threads run on, and returns false if there was none. No thread may be
 * running user code. */
bool page_watch_serve_one(bool (*may_run)(struct thread *));

/* Prepares a thread for running, and returns the ptrace request with which to resume it. */
int page_watch_prepare(struct thread *thread, bool is_stepping);

/* We unblock SIGSEGV while pages are protected. This restores the thread's own mask before the program can see it. */
void page_watch_restore_mask(struct thread *thread);

/* The kernel kills a thread if it cannot write to its `rseq` area, which is next to its thread-local variables. So we
 * unregister an area for as long as it is on a watched page, and the C library does without it. */
void page_watch_check_rseq(struct thread *thread);
