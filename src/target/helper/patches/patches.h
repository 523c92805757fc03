/* Conditions that run inside the program. A patch replaces a hot trap with a jump to generated code, which traps only
 * if the hit may have to stop. The helper then takes the thread back to the trap's place, and goes on as for any hit.
 *
 * Two rules keep the rest of the helper from having to know about patches:
 *   - A thread that stops is taken out of the generated code at once (generated-code.h).
 *   - A patch is armed only while the program runs freely. Whatever stops all threads, steps one, calls a function or
 *     watches memory first lifts every patch, which leaves the plain trap. A few more hits arm them again.
 *
 * No thread may be running user code while a patch is armed, lifted or removed. */
#pragma once

#include "../process/threads.h"
#include "patch.h"

/* Takes a patch from the engine. It is armed when the program next runs freely. */
bool patches_accept(struct reader *message);

/* Takes the patches of a helper that was killed. They may be armed. */
void patches_inherit(struct reader *message);

/* Called when the helper has passed a hit itself. `is_counted` says that it met the condition, and was skipped. */
void patch_note_hit(uint64_t trap, bool is_counted);

/* Whether it is worth stopping all threads for patches_arm. */
bool patches_want_arming(void);
void patches_arm(void);
void patches_lift(void);

bool patches_are_armed(void);
bool is_patched(uint64_t address, size_t length);

/* These also unmap the generated code. The patches must be lifted. */
void patch_remove(uint64_t trap);
void patches_remove_all(void);

/* Drops all patches after an exec, which has replaced the memory that held them. */
void patches_forget(void);
