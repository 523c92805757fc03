/* The forker: a process that shares the program's memory and nothing else, and makes copies of that memory by forking.
 *
 * It has no descriptors, a session of its own and every signal blocked, and each copy inherits all that. It makes only
 * the system calls that we give it. So the program's own threads are disturbed once, to start the forker, and never
 * for a copy. The forker and the copies are our tracees, which the kernel kills if we die. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "../io/protocol.h"

/* 0 while there is none. */
extern pid_t forker;

/* All threads must be stopped. */
enum checkpoint_loss forker_start(void);

/* Returns the id of a new copy, which never runs, or a negated errno. */
pid_t forker_fork(void);

/* What it means for the history that a fork has failed with this errno. */
enum checkpoint_loss loss_of_errno(int code);

/* Unmaps some memory in a new copy. `is_first` says that we have not yet waited for the copy's first stop. */
bool copy_unmap(pid_t copy, bool is_first, uint64_t start, uint64_t end);

/* Kills a copy, and does not wait for the kernel to free its memory. */
void copy_kill(pid_t copy);

/* Waits until the killed copies have gone, and ends the forker. */
void forker_end(void);

/* Notes that waitpid has reported the end of a process, which may be the forker or a killed copy. */
void forker_note_exit(pid_t pid);
