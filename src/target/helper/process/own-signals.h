/* The signals that the helper itself receives. It may share a process group with the program, and then gets whatever
 * the terminal or the program sends to that group. None of those may stop or end it. */
#pragma once

#include <stdbool.h>

/* Blocks them all. Returns a descriptor that becomes readable when one arrives, as SIGCHLD does for a thread's stop. */
int own_signals_open(void);

/* Reads the signals that have arrived. Returns true if one of them asks the helper to end. */
bool own_signals_read(void);

/* From now on, SIGTERM and SIGHUP are meant for the program as well. */
void own_signals_share_group(void);

/* Whether `signal` has arrived since this was last asked. */
bool own_signals_take(int signal);

/* Our parent may stand in for the program in a shell's job. The shell sees only that parent, so we stop it for as long
 * as a signal keeps the program stopped. */
void stand_in_adopt_parent(void);
void stand_in_set_stopped(bool is_stopped);

/* Restores the mask and the dispositions that the helper was started with, in a child that is about to exec. */
bool own_signals_restore(void);
