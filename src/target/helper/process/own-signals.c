#include "own-signals.h"

#include <errno.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "../util.h"
#include "threads.h"

static int descriptor;
static sigset_t first_mask;
static struct sigaction first_child_action;
static uint64_t received;
static bool shares_group, is_stand_in_stopped;
static pid_t stand_in;

int own_signals_open(void) {
  sigset_t all;
  /* If SIGCHLD were ignored, the kernel would keep no exit status for us. */
  if (sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &first_child_action) < 0) die("sigaction");
  if (sigfillset(&all) < 0 || sigprocmask(SIG_BLOCK, &all, &first_mask) < 0) die("sigprocmask");
  descriptor = signalfd(-1, &all, SFD_NONBLOCK | SFD_CLOEXEC);
  if (descriptor < 0) die("signalfd");
  return descriptor;
}

bool own_signals_read(void) {
  struct signalfd_siginfo signals[64];
  ssize_t size = read(descriptor, signals, sizeof signals);
  if (size < 0 && errno != EAGAIN) die("reading signals");
  for (ssize_t i = 0; i < size / (ssize_t)sizeof *signals; i++) received |= SIGNAL_BIT(signals[i].ssi_signo);
  return !shares_group && received & (SIGNAL_BIT(SIGTERM) | SIGNAL_BIT(SIGHUP));
}

void own_signals_share_group(void) { shares_group = true; }

bool own_signals_take(int signal) {
  own_signals_read();
  /* That may have taken the signal that tells the main loop of a stop. */
  if (raise(SIGCHLD) != 0) die("raise");
  bool has_arrived = received & SIGNAL_BIT(signal);
  if (shares_group) received &= ~SIGNAL_BIT(signal);
  return has_arrived;
}

void stand_in_adopt_parent(void) { stand_in = getppid(); }

void stand_in_set_stopped(bool is_stopped) {
  if (!stand_in || is_stopped == is_stand_in_stopped || getppid() != stand_in) return;
  is_stand_in_stopped = is_stopped;
  if (kill(stand_in, is_stopped ? SIGSTOP : SIGCONT) < 0 && errno != ESRCH) die("kill");
}

bool own_signals_restore(void) {
  return sigaction(SIGCHLD, &first_child_action, NULL) == 0 && sigprocmask(SIG_SETMASK, &first_mask, NULL) == 0;
}
