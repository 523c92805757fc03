/* The four data breakpoints of x86-64 (Intel SDM volume 3, "Debug Registers"). */
#include <errno.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../process/threads.h"
#include "../../util.h"
#include "../arch.h"

enum { SLOTS = 4, STATUS = 6, CONTROL = 7, ALL_SLOTS = (1 << SLOTS) - 1 };
enum { ON_WRITE = 1, ON_ACCESS = 3 };

struct settings {
  uint64_t addresses[SLOTS], control;
  unsigned used;
};

static struct settings current;

static uintptr_t offset_of(int number) { return offsetof(struct user, u_debugreg) + (size_t)number * sizeof(long); }

static bool put(pid_t tid, int number, uint64_t value) {
  return ptrace(PTRACE_POKEUSER, tid, offset_of(number), value) == 0 || errno == ESRCH;
}

static bool load(pid_t tid, const struct settings *settings) {
  /* The kernel checks an address against the length that its slot has at the time, so we clear the lengths first. */
  bool done = put(tid, CONTROL, 0);
  for (int slot = 0; slot < SLOTS; slot++) {
    if (settings->used >> slot & 1) done = done && put(tid, slot, settings->addresses[slot]);
  }
  return done && put(tid, CONTROL, settings->control);
}

static bool load_all(const struct settings *settings) {
  bool done = true;
  for (size_t i = 0; i < thread_count; i++) {
    if (!threads[i]->is_vfork_child) done = load(threads[i]->tid, settings) && done;
  }
  return done;
}

/* A slot holds 1, 2, 4 or 8 bytes, aligned to their size. */
static bool cover(struct settings *settings, uint64_t address, size_t length, bool counts_reads) {
  static const uint64_t LENGTH_CODES[] = {[1] = 0, [2] = 1, [4] = 3, [8] = 2};
  for (int slot = 0; slot < SLOTS && length > 0; slot++) {
    if (settings->used >> slot & 1) continue;
    size_t size = 8;
    while (size > length || address % size) size /= 2;
    settings->used |= 1u << slot;
    settings->addresses[slot] = address;
    settings->control |= 1ull << 2 * slot | (LENGTH_CODES[size] << 2 | (counts_reads ? ON_ACCESS : ON_WRITE))
                                                << (16 + 4 * slot);
    address += size;
    length -= size;
  }
  return length == 0;
}

static int await(pid_t child) {
  int status;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) die("waitpid");
  }
  return status;
}

/* Tests whether debug registers fire on this machine, by watching a variable that a child of ours writes to. */
static bool probe(void) {
  static volatile uint64_t watched;
  pid_t parent = getpid(), child = fork();
  if (child < 0) return false;
  if (child == 0) {
    /* A child that outlived us would stay stopped and keep our pipes open, so the engine would never see us end. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) < 0 || getppid() != parent) _exit(0);
    if (ptrace(PTRACE_TRACEME, 0, 0, 0) == 0 && raise(SIGSTOP) == 0) watched = 1;
    _exit(0);
  }
  struct settings settings = {0};
  cover(&settings, (uintptr_t)&watched, sizeof watched, false);
  int status = await(child);
  if (WIFSTOPPED(status) && load(child, &settings) && trace(PTRACE_CONT, child, 0, 0)) status = await(child);
  if (!WIFSTOPPED(status)) return false;
  if (kill(child, SIGKILL) < 0) die("ending the probe");
  await(child);
  return WSTOPSIG(status) == SIGTRAP;
}

unsigned debug_registers_claim(uint64_t address, size_t length, bool counts_reads) {
  static enum { UNTRIED, WORKING, DEAD } state;
  if (state == UNTRIED) state = probe() ? WORKING : DEAD;
  struct settings wanted = current;
  if (state == DEAD || !cover(&wanted, address, length, counts_reads)) return 0;
  if (!load_all(&wanted)) {
    load_all(&current);
    return 0;
  }
  unsigned claimed = wanted.used & ~current.used;
  current = wanted;
  return claimed;
}

void debug_registers_free(unsigned registers) {
  for (int slot = 0; slot < SLOTS; slot++) {
    if (registers >> slot & 1) current.control &= ~(3ull << 2 * slot | 15ull << (16 + 4 * slot));
  }
  current.used &= ~registers;
  if (registers) load_all(&current);
}

void debug_registers_forget(void) { current = (struct settings){0}; }

void debug_registers_clear(void) {
  debug_registers_forget();
  load_all(&current);
}

void debug_registers_start(pid_t tid) {
  if (current.used) load(tid, &current);
}

unsigned debug_registers_fired(pid_t tid) {
  if (!current.used) return 0;
  long status = ptrace(PTRACE_PEEKUSER, tid, offset_of(STATUS), 0);
  return status != -1 && put(tid, STATUS, 0) ? (unsigned)status & ALL_SLOTS : 0;
}
