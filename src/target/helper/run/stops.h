/* Turns what waitpid reports into the state of our threads. Nothing here decides who runs next. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/ptrace.h>
#include <sys/types.h>

#include "../process/threads.h"

/* The ptrace options that every thread has. */
extern uintptr_t trace_options;
/* 0 before the launch and after the exit. */
extern pid_t process_id;
/* False for a process whose main thread had ended when we attached. */
extern bool is_leader_traced;

/* Handles one wait status, and waits for it if `wait` is set. Returns false if there was none. `*stopped` is the thread
 * that stopped, or NULL. This call may free any thread. */
bool handle_next_status(bool wait, struct thread **stopped);

/* Does the same without waiting. `tid` is 0, or a thread that is likely to stop again soon, such as one that starts
 * others. A wait for any thread makes the kernel look through them all, so this first asks for `tid` alone, for about
 * as long as that would take. */
bool handle_likely_status(pid_t tid, struct thread **stopped);

/* Waits until `tid` has stopped. Returns NULL if it ended instead. */
struct thread *await_stop(pid_t tid);

/* Brings one thread to THREAD_STOPPED, unless it waits for a vfork child. Returns NULL if it ended instead. */
struct thread *halt_one(struct thread *thread);

/* Stops one thread, in whatever state, and handles no other thread's status meanwhile. */
struct thread *halt_alone(struct thread *thread);

/* Brings every thread to THREAD_STOPPED, apart from those that wait for a vfork child. */
void halt_all(void);

/* Does the same, but leaves alone the threads that will stop by themselves on their way out of a system call. */
void halt_user_code(void);
