#include "memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "proc.h"
#include "util.h"

static const uint8_t INT3 = 0xcc;
const uint8_t SYSCALL[2] = {0x0f, 0x05};

uint64_t entry_point;

struct trap {
  uint64_t address;
  uint8_t original;
};

/* /proc/PID/mem writes through page protection, works while threads run, and outlives the main thread. */
static int memory = -1;
/* Sorted by address. */
static struct trap *traps;
static size_t trap_count;

static int open_memory_of(pid_t pid) {
  char path[32];
  snprintf(path, sizeof path, "/proc/%d/mem", pid);
  return open(path, O_RDWR | O_CLOEXEC);
}

static size_t first_trap_from(uint64_t address) {
  size_t low = 0, high = trap_count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (traps[middle].address < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

/* Fails only where the code has been unmapped or the process has died, and then there is nothing left to mend. */
static bool poke(int descriptor, uint64_t address, uint8_t byte) {
  return pwrite(descriptor, &byte, 1, (off_t)address) == 1;
}

bool memory_open(pid_t pid) {
  if (memory >= 0) close_or_die(memory);
  traps_forget();
  entry_point = proc_entry_point(pid);
  memory = open_memory_of(pid);
  return memory_is_open();
}

bool memory_is_open(void) { return memory >= 0; }

size_t memory_read(uint64_t address, void *bytes, size_t count) {
  ssize_t result = pread(memory, bytes, count, (off_t)address);
  size_t done = result < 0 ? 0 : (size_t)result;
  for (size_t i = first_trap_from(address); i < trap_count && traps[i].address - address < done; i++) {
    ((uint8_t *)bytes)[traps[i].address - address] = traps[i].original;
  }
  return done;
}

bool memory_write(uint64_t address, const void *bytes, size_t count) {
  ssize_t result = pwrite(memory, bytes, count, (off_t)address);
  size_t done = result < 0 ? 0 : (size_t)result;
  for (size_t i = first_trap_from(address); i < trap_count && traps[i].address - address < done; i++) {
    traps[i].original = ((const uint8_t *)bytes)[traps[i].address - address];
    if (!poke(memory, traps[i].address, INT3)) return false;
  }
  errno = EFAULT;
  return done == count;
}

bool is_system_call_at(uint64_t address) {
  uint8_t code[sizeof SYSCALL];
  return memory_read(address, code, sizeof code) == sizeof code && memcmp(code, SYSCALL, sizeof code) == 0;
}

void traps_forget(void) { trap_count = 0; }

bool trap_is_at(uint64_t address) {
  size_t i = first_trap_from(address);
  return i < trap_count && traps[i].address == address;
}

bool trap_insert(uint64_t address) {
  uint8_t original;
  if (trap_is_at(address)) return true;
  if (memory_read(address, &original, 1) != 1 || !poke(memory, address, INT3)) {
    errno = EFAULT;
    return false;
  }
  size_t i = first_trap_from(address);
  traps = resize(traps, trap_count + 1, sizeof *traps);
  memmove(traps + i + 1, traps + i, (trap_count++ - i) * sizeof *traps);
  traps[i] = (struct trap){address, original};
  return true;
}

void trap_remove(uint64_t address) {
  if (!trap_is_at(address)) return;
  /* If the trap is no longer there, other code has taken the place, and the old byte would damage it. */
  uint8_t present;
  if (pread(memory, &present, 1, (off_t)address) == 1 && present == INT3) trap_arm(address, false);
  size_t i = first_trap_from(address);
  memmove(traps + i, traps + i + 1, (--trap_count - i) * sizeof *traps);
}

void trap_arm(uint64_t address, bool armed) {
  if (trap_is_at(address)) poke(memory, address, armed ? INT3 : traps[first_trap_from(address)].original);
}

void traps_arm_all(bool armed) {
  for (size_t i = 0; i < trap_count; i++) trap_arm(traps[i].address, armed);
}

void traps_clean_copy(pid_t child) {
  int copy = open_memory_of(child);
  if (copy < 0) return; /* It has been killed already. */
  for (size_t i = 0; i < trap_count; i++) poke(copy, traps[i].address, traps[i].original);
  close_or_die(copy);
}
