#include "memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "proc.h"
#include "../util.h"

static const uint8_t INT3 = 0xcc;
const uint8_t SYSCALL[2] = {0x0f, 0x05};

uint64_t entry_point;

struct trap {
  uint64_t address;
  uint8_t original;
  bool halts;
};

/* Sorted by address. Many traps go in from the lowest and come out from the highest, so that each list changes
 * at its end. */
struct trap_list {
  struct trap *items;
  size_t count;
  bool descends;
};

/* /proc/PID/mem writes through page protection, works while threads run, and outlives the main thread. */
static int memory = -1;
static struct trap_list traps, removed = {.descends = true};

static int open_memory_of(pid_t pid) {
  char path[32];
  snprintf(path, sizeof path, "/proc/%d/mem", pid);
  return open(path, O_RDWR | O_CLOEXEC);
}

static size_t first_from(const struct trap_list *list, uint64_t address) {
  size_t low = 0, high = list->count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    uint64_t other = list->items[middle].address;
    if (list->descends ? other > address : other < address) low = middle + 1;
    else high = middle;
  }
  return low;
}

static struct trap *find(const struct trap_list *list, uint64_t address) {
  size_t i = first_from(list, address);
  return i < list->count && list->items[i].address == address ? &list->items[i] : NULL;
}

static void put(struct trap_list *list, struct trap trap) {
  size_t i = first_from(list, trap.address);
  if (!find(list, trap.address)) {
    list->items = resize(list->items, list->count + 1, sizeof trap);
    memmove(list->items + i + 1, list->items + i, (list->count++ - i) * sizeof trap);
  }
  list->items[i] = trap;
}

static bool holds_int3(int descriptor, uint64_t address) {
  uint8_t present;
  return pread(descriptor, &present, 1, (off_t)address) == 1 && present == INT3;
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
  for (size_t i = first_from(&traps, address); i < traps.count && traps.items[i].address - address < done; i++) {
    ((uint8_t *)bytes)[traps.items[i].address - address] = traps.items[i].original;
  }
  return done;
}

bool memory_read_all(uint64_t address, void *bytes, size_t count) {
  return memory_read(address, bytes, count) == count;
}

bool memory_write(uint64_t address, const void *bytes, size_t count) {
  ssize_t result = pwrite(memory, bytes, count, (off_t)address);
  size_t done = result < 0 ? 0 : (size_t)result;
  for (size_t i = first_from(&traps, address); i < traps.count && traps.items[i].address - address < done; i++) {
    traps.items[i].original = ((const uint8_t *)bytes)[traps.items[i].address - address];
    if (!poke(memory, traps.items[i].address, INT3)) return false;
  }
  errno = EFAULT;
  return done == count;
}

bool is_system_call_at(uint64_t address) {
  uint8_t code[sizeof SYSCALL];
  return memory_read_all(address, code, sizeof code) && memcmp(code, SYSCALL, sizeof code) == 0;
}

void traps_forget(void) { traps.count = removed.count = 0; }
void traps_forget_removed(void) { removed.count = 0; }
bool trap_is_at(uint64_t address) { return find(&traps, address) != NULL; }
bool trap_was_at(uint64_t address) { return find(&removed, address) && !holds_int3(memory, address); }

void trap_set_halts(uint64_t address, bool halts) {
  struct trap *trap = find(&traps, address);
  if (trap) trap->halts = halts;
}

bool trap_halts(uint64_t address) {
  struct trap *trap = find(&traps, address);
  return trap && trap->halts;
}

bool trap_insert(uint64_t address) {
  uint8_t original;
  if (trap_is_at(address)) return true;
  if (memory_read(address, &original, 1) != 1 || !poke(memory, address, INT3)) {
    errno = EFAULT;
    return false;
  }
  put(&traps, (struct trap){address, original, false});
  return true;
}

void trap_remove(uint64_t address) {
  struct trap *trap = find(&traps, address);
  if (!trap) return;
  trap_take_out(address, trap->original);
  put(&removed, *trap);
  memmove(trap, trap + 1, (size_t)(traps.items + --traps.count - trap) * sizeof *trap);
}

void trap_take_out(uint64_t address, uint8_t original) {
  /* If the trap is no longer there, other code has taken the place, and the old byte would damage it. */
  if (holds_int3(memory, address)) poke(memory, address, original);
}

void trap_arm(uint64_t address, bool armed) {
  struct trap *trap = find(&traps, address);
  if (trap) poke(memory, address, armed ? INT3 : trap->original);
}

void traps_arm_all(bool armed) {
  for (size_t i = 0; i < traps.count; i++) trap_arm(traps.items[i].address, armed);
}

bool traps_clean_copy(pid_t child) {
  int copy = open_memory_of(child);
  if (copy < 0) return false;
  for (size_t i = 0; i < traps.count; i++) {
    /* A library may have been unloaded a moment ago, and its address used again. */
    if (holds_int3(copy, traps.items[i].address)) poke(copy, traps.items[i].address, traps.items[i].original);
  }
  for (size_t i = 0; i < removed.count; i++) {
    struct trap trap = removed.items[i];
    if (holds_int3(copy, trap.address) && trap_was_at(trap.address)) poke(copy, trap.address, trap.original);
  }
  close_or_die(copy);
  return true;
}
