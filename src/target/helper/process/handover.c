#include "handover.h"

#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <unistd.h>

#include "../children/child-calls.h"
#include "../io/wire.h"
#include "../util.h"
#include "proc.h"
#include "process-group.h"
#include "threads.h"

enum { TIMEOUT_MS = 30000, POLL_INTERVAL_MS = 50 };

static bool is_yama_restricting(void) {
  FILE *setting = fopen("/proc/sys/kernel/yama/ptrace_scope", "re");
  bool restricts = setting && fgetc(setting) == '1';
  if (setting) proc_close(setting);
  return restricts;
}

/* Continues the child if no debugger takes it in time. The wait begins when `gate` closes, which is when the helper
 * has detached from the child or has died. */
static void watch_over(pid_t child, int gate) {
  char nothing;
  if (read(gate, &nothing, 1) < 0) die("waiting for a handover");
  for (int waited = 0; waited < TIMEOUT_MS; waited += POLL_INTERVAL_MS) {
    bool is_still_stopped = is_stopping(child);
    /* A debugger attaches first and sends SIGCONT afterwards, so we stay for one more interval. */
    if (usleep(POLL_INTERVAL_MS * 1000) < 0 || !is_still_stopped) return;
  }
  if (kill(child, SIGCONT) < 0 && errno != ESRCH) die("continuing a child");
}

void hand_over(pid_t child) {
  /* Yama lets only an ancestor attach, unless the process has said otherwise. */
  if (is_yama_restricting()) child_prctl(child, PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  /* We start the watcher first, so that a stopped child never depends on the helper staying alive. The watcher is also
   * an anchor (process-group.h), since the child's parent may exit meanwhile. */
  int gate[2];
  if (pipe(gate) < 0) die("pipe");
  if (become_anchor(getpgid(child), gate[0])) {
    watch_over(child, gate[0]);
    anchor_exit();
  }
  bool is_handed_over = kill(child, SIGSTOP) == 0 && trace(PTRACE_DETACH, child, 0, 0);
  close_or_die(gate[0]);
  close_or_die(gate[1]);
  if (!is_handed_over) return;
  begin_message(EVENT_FORKED);
  put_u32((uint32_t)child);
}
