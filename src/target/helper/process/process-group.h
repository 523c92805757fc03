/* The process group of a program that does not run in the user's terminal.
 *
 * A group is orphaned when no member has a parent in another group of the same session. If an exit brings that about
 * while a member is stopped, the kernel sends the group SIGHUP. An "anchor" is a member of ours that prevents it. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* Moves a new child to a group of its own, so that a signal to that group reaches neither us nor the editor. */
void group_create(pid_t child);

/* Forks an anchor for `group`, which has only the descriptor `kept` (or -1). Returns true in it, and false in us once
 * it is in place. It must end with anchor_exit. */
bool become_anchor(pid_t group, int kept);
_Noreturn void anchor_exit(void);

/* Called when the helper ends, so that the processes that remain in the group get no SIGHUP. */
void group_abandon(void);
