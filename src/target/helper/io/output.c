#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "../util.h"
#include "wire.h"

/* Our ends of the channels for descriptors 1 and 2. */
static int channels[2] = {-1, -1};
/* The program's end of the terminal that controls our session, or -1. We keep it open, since otherwise we would close
 * our end when the program closed its own, and that sends SIGHUP to the session. */
static int controlling = -1;

/* The customary size of a terminal. */
static const struct winsize SIZE = {.ws_row = 24, .ws_col = 80};

/* A terminal makes the C library flush each line, where a pipe would hold output back until the exit. */
static bool open_terminal(int ends[2]) {
  struct termios modes;
  ends[0] = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  if (ends[0] < 0) return false;
  const char *name = unlockpt(ends[0]) == 0 ? ptsname(ends[0]) : NULL;
  ends[1] = name ? open(name, O_RDWR | O_NOCTTY | O_CLOEXEC) : -1;
  if (ends[1] >= 0 && tcgetattr(ends[1], &modes) == 0) {
    cfmakeraw(&modes);
    /* Nobody can type here, so a read finds the end of the input, and does not wait. */
    modes.c_cc[VMIN] = 0;
    if (tcsetattr(ends[1], TCSANOW, &modes) == 0 && ioctl(ends[1], TIOCSWINSZ, &SIZE) == 0) return true;
  }
  if (ends[1] >= 0) close_or_die(ends[1]);
  close_or_die(ends[0]);
  return false;
}

int output_capture(int descriptor) {
  int ends[2];
  if (!open_terminal(ends) && pipe2(ends, O_CLOEXEC) < 0) return -1;
  if (fcntl(ends[0], F_SETFL, O_NONBLOCK) < 0) die("fcntl");
  channels[descriptor - 1] = ends[0];
  /* This succeeds only for the first terminal, and only if we lead a session that has none. */
  if (controlling < 0 && ioctl(ends[1], TIOCSCTTY, 0) == 0) controlling = fcntl(ends[1], F_DUPFD_CLOEXEC, 3);
  return ends[1];
}

void output_set_foreground(pid_t group) {
  /* It fails only if the group has gone, or if the program has taken the terminal for another session. */
  if (controlling >= 0) tcsetpgrp(controlling, group);
}

void output_poll_set(struct pollfd slots[2]) {
  for (int i = 0; i < 2; i++)
    slots[i] = (struct pollfd){.fd = wire_is_congested() ? -1 : channels[i], .events = POLLIN};
}

void output_drain(void) {
  /* This is more than a channel holds. There has to be a limit, since the program or its child may keep writing. */
  static uint8_t bytes[256 << 10];
  for (int i = 0; i < 2; i++) {
    if (channels[i] < 0) continue;
    size_t length = 0;
    ssize_t count = 1;
    while (length < sizeof bytes && (count = read(channels[i], bytes + length, sizeof bytes - length)) > 0)
      length += (size_t)count;
    /* A terminal that nobody holds open any more says EIO, where a pipe says end of file. */
    if (count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
      close_or_die(channels[i]);
      channels[i] = -1;
    }
    if (length == 0) continue;
    begin_message(EVENT_OUTPUT);
    put_u8((uint8_t)(i + 1));
    put_bytes(bytes, length);
  }
}

void output_abandon(void) {
  /* The end of a session's leader sends SIGHUP to the foreground group. */
  output_set_foreground(getpgrp());
  if (controlling >= 0) close_or_die(controlling);
  output_drain();
  if ((channels[0] < 0 && channels[1] < 0) || !become_independent(channels[0], channels[1])) return;
  struct pollfd slots[2] = {{.fd = channels[0], .events = POLLIN}, {.fd = channels[1], .events = POLLIN}};
  while ((slots[0].fd >= 0 || slots[1].fd >= 0) && poll(slots, 2, -1) > 0) {
    char bytes[PAGE];
    for (int i = 0; i < 2; i++) {
      if (slots[i].revents && read(slots[i].fd, bytes, sizeof bytes) <= 0) slots[i].fd = -1;
    }
  }
  _exit(0);
}
