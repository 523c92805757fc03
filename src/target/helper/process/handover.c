#include "handover.h"

#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <unistd.h>

#include "../children/child-calls.h"
#include "proc.h"
#include "process-group.h"
#include "threads.h"
#include "../util.h"
#include "../io/wire.h"

enum { PATIENCE_MS = 30000, GLANCE_MS = 50 };

static bool is_yama_restricting(void) {
  FILE *setting = fopen("/proc/sys/kernel/yama/ptrace_scope", "re");
  bool restricts = setting && fgetc(setting) == '1';
  if (setting) proc_close(setting);
  return restricts;
}

/* Begins when `gate` closes: once the child has been let go of, or the helper has died. */
static void watch_over(pid_t child, int gate) {
  char nothing;
  if (read(gate, &nothing, 1) < 0) die("waiting for a handover");
  for (int waited = 0; waited < PATIENCE_MS; waited += GLANCE_MS) {
    bool is_waiting = is_stopping(child);
    /* Its new debugger attaches first and sends SIGCONT then, so one more glance goes by. */
    if (usleep(GLANCE_MS * 1000) < 0 || !is_waiting) return;
  }
  if (kill(child, SIGCONT) < 0 && errno != ESRCH) die("continuing a child");
}

void hand_over(pid_t child) {
  /* Yama lets only an ancestor attach, unless the process has said otherwise. */
  if (is_yama_restricting()) child_prctl(child, PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  /* The watcher comes first, so that at no moment does a stopped child depend on our staying alive. It is an
   * anchor too, since the child's parent may exit meanwhile. */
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
