/* The signals that the helper itself receives. It may share a process group with the program, and then gets whatever
 * the terminal or the program sends to that group. None of those may stop or end it. */
#pragma once

#include <stdbool.h>

/* Blocks them all. Returns a descriptor that becomes readable when one arrives, as SIGCHLD does for a thread's stop. */
int own_signals_open(void);

/* Takes in those that have arrived. Returns true if one of them asks the helper to end. */
bool own_signals_read(void);

/* From now on, SIGTERM and SIGHUP are meant for the program as well. */
void own_signals_share_group(void);

/* Whether `signal` has arrived since this was last asked. */
bool own_signals_take(int signal);

/* In a child that is about to exec: brings back the mask and the dispositions that the helper was started with. */
bool own_signals_restore(void);
