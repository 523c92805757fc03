/* The ptrace helper. It owns the program's threads and traps, and knows no DWARF.
 *
 *   scopewalk-helper pipes REQUESTS REPLIES   makes two named pipes, which Node cannot do
 *   scopewalk-helper serve REQUESTS REPLIES   serves the engine over them
 *   scopewalk-helper visit FOLDER             for a copy that was uploaded to FOLDER: deletes that, and serves on
 *                                             standard input and output
 *
 * When the stream closes, it kills a program that it launched, and detaches from one that it attached to. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "history/history.h"
#include "io/output.h"
#include "io/requests.h"
#include "process/attach.h"
#include "process/own-signals.h"
#include "process/process-group.h"
#include "run/run.h"
#include "run/stops.h"
#include "util.h"

/* Positions in the array for poll. The wire and the program's output take two each. */
enum { WIRE = 0, OUTPUT = 2, CHILDREN = 4, SLOT_COUNT };

static void serve_until_closed(void) {
  struct pollfd slots[SLOT_COUNT];
  slots[CHILDREN] = (struct pollfd){.fd = own_signals_open(), .events = POLLIN};
  begin_message(EVENT_HELLO);
  put_u32(PROTOCOL_VERSION);
  for (;;) {
    int patience = history_tend();
    if (!wire_flush()) return;
    int timeout = wire_poll_set(slots + WIRE);
    if (timeout < 0) timeout = patience;
    output_poll_set(slots + OUTPUT);
    if (poll(slots, SLOT_COUNT, timeout) < 0) {
      if (errno == EINTR) continue;
      die("poll");
    }
    if (slots[WIRE + 1].revents & (POLLERR | POLLHUP)) return;
    if (slots[OUTPUT].revents || slots[OUTPUT + 1].revents) output_drain();
    if (slots[CHILDREN].revents) {
      if (own_signals_read()) return;
      run_poll();
    }
    if (slots[WIRE].revents && !wire_receive()) return;
    for (struct reader request; wire_next_request(&request);) serve(&request);
  }
}

int main(int argc, char **argv) {
  if (argc == 4 && strcmp(argv[1], "pipes") == 0) {
    if (mkfifo(argv[2], 0600) < 0 || mkfifo(argv[3], 0600) < 0) die("mkfifo");
    return 0;
  }
  if (argc == 4 && strcmp(argv[1], "serve") == 0) {
    wire_open(argv[2], argv[3]);
  } else if (argc == 3 && strcmp(argv[1], "visit") == 0) {
    if (unlink(argv[0]) < 0 || rmdir(argv[2]) < 0) die("removing our folder");
    wire_open_standard();
  } else {
    fputs("scopewalk-helper is started by Scopewalk, not by hand.\n", stderr);
    return 2;
  }
  serve_until_closed();
  if (is_attached && process_id) detach();
  run_kill();
  history_end();
  group_abandon();
  output_abandon();
  return 0;
}
