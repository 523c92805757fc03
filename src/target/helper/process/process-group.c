#include "process-group.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../io/output.h"
#include "../util.h"
#include "proc.h"

static pid_t created;

/* As under a shell script, the child does not lead the group, and so is free to call setsid. A process that ends at
 * once founds the group, and keeps it alive until it is waited for. */
void group_create(pid_t child) {
  created = fork();
  if (created == 0) _exit(setpgid(0, 0));
  if (created < 0 || waitid(P_PID, (id_t)created, &(siginfo_t){0}, WEXITED | WNOWAIT) < 0 ||
      setpgid(child, created) < 0 || waitpid(created, NULL, 0) < 0)
    die("making a process group");
  output_set_foreground(created);
}

bool become_anchor(pid_t group, int kept) {
  int ready[2];
  char nothing;
  if (pipe(ready) < 0) die("pipe");
  if (become_independent(kept, ready[1])) {
    pid_t anchor = fork();
    /* If this fails, the group has gone, or is in another session and needs no anchor of ours. */
    if (anchor == 0) setpgid(0, group);
    close_or_die(ready[1]);
    if (anchor > 0) _exit(waitpid(anchor, NULL, 0) < 0);
    return true;
  }
  close_or_die(ready[1]);
  if (read(ready[0], &nothing, 1) < 0) die("waiting for an anchor");
  close_or_die(ready[0]);
  return false;
}

/* The kernel sends no SIGHUP when a member orphans a group by leaving it, so the anchor leaves before it exits. */
void anchor_exit(void) { _exit(setpgid(0, 0) < 0); }

void group_abandon(void) {
  enum { POLL_INTERVAL_US = 5000 };
  pid_t helper = getpid();
  if (created <= 0 || kill(-created, 0) < 0 || !become_anchor(created, -1)) return;
  for (char state; (state = proc_state(helper)) && state != 'Z' && usleep(POLL_INTERVAL_US) == 0;) continue;
  anchor_exit();
}
