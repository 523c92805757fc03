#include "rescue.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../arch/arch.h"
#include "../patches/patches.h"
#include "../run/single-step.h"
#include "../util.h"
#include "attach.h"
#include "memory.h"
#include "proc.h"

static int ends[2];
static bool is_armed;

/* When one end of a pipe is closed, the owner of the other end gets a signal (see O_ASYNC and F_SETSIG in fcntl(2)). A
 * dying process closes its files before it lets go of the threads that it traces. */
void rescue_arm(pid_t pid) {
  if (pipe2(ends, O_CLOEXEC) < 0) die("pipe");
  is_armed = true;
  for (int i = 0; i < 2; i++) {
    if (fcntl(ends[i], F_SETOWN, pid) < 0) return; /* It has ended already. */
    if (fcntl(ends[i], F_SETSIG, SIGSTOP) < 0 || fcntl(ends[i], F_SETFL, O_ASYNC) < 0) die("fcntl");
  }
}

void rescue_disarm(void) {
  if (!is_armed) return;
  is_armed = false;
  if (fcntl(ends[0], F_SETFL, 0) < 0 || fcntl(ends[1], F_SETFL, 0) < 0) die("fcntl");
  close_or_die(ends[0]);
  close_or_die(ends[1]);
}

void rescue_note(struct alteration alteration) {
  if (!is_armed) return;
  begin_message(EVENT_ALTERED);
  put_bytes(&alteration, sizeof alteration);
}

/* The engine learns of the first helper's end when its files close, so the kernel may not have finished with it. */
static bool await_stopped_by_signal(pid_t pid) {
  enum { MOST_POLLS = 200, POLL_INTERVAL_US = 5000 };
  for (int polls = 0; polls < MOST_POLLS && proc_state(pid); polls++) {
    if (proc_state(pid) == 'T') return true;
    if (usleep(POLL_INTERVAL_US) < 0) break;
  }
  return is_stopping(pid);
}

static void undo(struct alteration alteration) {
  uint64_t result;
  struct thread *thread = first_thread(is_usable);
  if (alteration.length == TRAP_LENGTH) trap_take_out(alteration.address, (trap_word)alteration.original);
  else if (thread)
    inject_system_call(thread, (uint64_t[7]){SYS_mprotect, alteration.address, alteration.length, alteration.original},
                       &result);
}

bool rescue(pid_t pid, struct reader *alterations) {
  if (!await_stopped_by_signal(pid)) {
    errno = ESRCH;
    return false;
  }
  /* With the patches known, attaching takes each thread out of their code. */
  patches_inherit(alterations);
  if (!attach(pid)) {
    patches_forget();
    return false;
  }
  patches_lift();
  struct alteration alteration;
  for (const uint8_t *bytes; (bytes = take_bytes(alterations, sizeof alteration));) {
    undo(*(struct alteration *)memcpy(&alteration, bytes, sizeof alteration));
  }
  debug_registers_clear();
  /* Detaching also ends the single-stepping that a thread may have been left in. */
  detach();
  return kill(pid, SIGCONT) == 0;
}
