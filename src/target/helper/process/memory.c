#include "memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "../util.h"
#include "proc.h"

uint64_t entry_point;

struct trap {
  uint64_t address;
  trap_word original;
  bool halts;
};

/* Traps, sorted by address. The engine inserts many traps from the lowest up and removes them from the highest down. So
 * the list of removed traps descends, and both lists change only at their end. */
struct trap_list {
  struct trap *items;
  size_t count;
  bool descends;
};

/* /proc/PID/mem writes through page protection, works while threads run, and outlives the main thread. */
static int memory = -1;
static struct trap_list traps, removed = {.descends = true};
static struct jump **jumps;
static size_t jump_count;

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

static bool holds_trap(int descriptor, uint64_t address) {
  trap_word present;
  return pread(descriptor, &present, TRAP_LENGTH, (off_t)address) == TRAP_LENGTH && present == TRAP_INSTRUCTION;
}

/* Fails only where the code has been unmapped or the process has died, and then there is nothing left to mend. */
static bool poke(int descriptor, uint64_t address, trap_word word) {
  return pwrite(descriptor, &word, TRAP_LENGTH, (off_t)address) == TRAP_LENGTH;
}

bool memory_open(pid_t pid) {
  if (memory >= 0) close_or_die(memory);
  traps_forget();
  entry_point = proc_entry_point(pid);
  memory = open_memory_of(pid);
  return memory_is_open();
}

bool memory_is_open(void) { return memory >= 0; }

/* The index of the first trap that has a byte at `address` or above. */
static size_t first_trap_reaching(uint64_t address) {
  return first_from(&traps, address < TRAP_LENGTH ? 0 : address - (TRAP_LENGTH - 1));
}

static void hide_jump(const struct jump *jump, uint64_t address, uint8_t *bytes, size_t count) {
  for (size_t byte = 0; jump->is_in && byte < jump->length; byte++) {
    uint64_t offset = jump->address + byte - address;
    if (offset < count) bytes[offset] = jump->original[byte];
  }
}

size_t memory_read(uint64_t address, void *bytes, size_t count) {
  ssize_t result = pread(memory, bytes, count, (off_t)address);
  size_t done = result < 0 ? 0 : (size_t)result;
  for (size_t i = 0; i < jump_count; i++) hide_jump(jumps[i], address, bytes, done);
  for (size_t i = first_trap_reaching(address); i < traps.count && traps.items[i].address < address + done; i++) {
    for (size_t byte = 0; byte < TRAP_LENGTH; byte++) {
      uint64_t offset = traps.items[i].address + byte - address;
      if (offset < done) ((uint8_t *)bytes)[offset] = ((const uint8_t *)&traps.items[i].original)[byte];
    }
  }
  return done;
}

bool memory_read_all(uint64_t address, void *bytes, size_t count) {
  return memory_read(address, bytes, count) == count;
}

bool memory_write(uint64_t address, const void *bytes, size_t count) {
  ssize_t result = pwrite(memory, bytes, count, (off_t)address);
  size_t done = result < 0 ? 0 : (size_t)result;
  for (size_t i = first_trap_reaching(address); i < traps.count && traps.items[i].address < address + done; i++) {
    for (size_t byte = 0; byte < TRAP_LENGTH; byte++) {
      uint64_t offset = traps.items[i].address + byte - address;
      if (offset < done) ((uint8_t *)&traps.items[i].original)[byte] = ((const uint8_t *)bytes)[offset];
    }
    if (!poke(memory, traps.items[i].address, TRAP_INSTRUCTION)) return false;
  }
  errno = EFAULT;
  return done == count;
}

bool is_system_call_at(uint64_t address) {
  uint8_t code[SYSCALL_LENGTH];
  return memory_read_all(address, code, sizeof code) && memcmp(code, SYSCALL_INSTRUCTION, sizeof code) == 0;
}

bool memory_is_altered(uint64_t address) {
  uint8_t own[SYSCALL_LENGTH], actual[SYSCALL_LENGTH];
  return !memory_read_all(address, own, sizeof own) ||
         pread(memory, actual, sizeof actual, (off_t)address) != sizeof actual || memcmp(own, actual, sizeof own) != 0;
}

struct originals {
  size_t count;
  struct trap items[];
};

struct originals *memory_originals(void) {
  struct originals *originals = resize(NULL, sizeof *originals + traps.count * sizeof *traps.items, 1);
  originals->count = traps.count;
  for (size_t i = 0; i < traps.count; i++) originals->items[i] = traps.items[i];
  return originals;
}

void originals_apply(const struct originals *originals, uint64_t address, uint8_t *bytes, size_t count) {
  for (const struct trap *trap = originals->items; trap < originals->items + originals->count; trap++) {
    for (size_t byte = 0; byte < TRAP_LENGTH; byte++) {
      uint64_t offset = trap->address + byte - address;
      if (offset < count) bytes[offset] = ((const uint8_t *)&trap->original)[byte];
    }
  }
}

void traps_forget(void) { traps.count = removed.count = 0; }
void traps_forget_removed(void) { removed.count = 0; }
bool trap_is_at(uint64_t address) { return find(&traps, address) != NULL; }
bool trap_was_at(uint64_t address) { return find(&removed, address) && !holds_trap(memory, address); }

void trap_set_halts(uint64_t address, bool halts) {
  struct trap *trap = find(&traps, address);
  if (trap) trap->halts = halts;
}

bool trap_halts(uint64_t address) {
  struct trap *trap = find(&traps, address);
  return trap && trap->halts;
}

bool trap_insert(uint64_t address) {
  trap_word original;
  if (trap_is_at(address)) return true;
  if (!memory_read_all(address, &original, TRAP_LENGTH) || !poke(memory, address, TRAP_INSTRUCTION)) {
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

void trap_take_out(uint64_t address, trap_word original) {
  /* If the trap is no longer there, other code has taken the place, and the old byte would damage it. */
  if (holds_trap(memory, address)) poke(memory, address, original);
}

void trap_arm(uint64_t address, bool armed) {
  struct trap *trap = find(&traps, address);
  if (trap) poke(memory, address, armed ? TRAP_INSTRUCTION : trap->original);
}

void traps_arm_all(bool armed) {
  for (size_t i = 0; i < traps.count; i++) trap_arm(traps.items[i].address, armed);
}

void jump_register(struct jump *jump) {
  jumps = resize(jumps, jump_count + 1, sizeof *jumps);
  jumps[jump_count++] = jump;
}

void jump_forget(struct jump *jump) {
  for (size_t i = 0; i < jump_count; i++) {
    if (jumps[i] == jump) jumps[i] = jumps[--jump_count];
  }
}

/* Replaces the code in a jump's place, unless something other than `expected` is there. */
static bool exchange(int descriptor, const struct jump *jump, const uint8_t *expected, const uint8_t *wanted) {
  uint8_t present[LONGEST_JUMP];
  ssize_t length = (ssize_t)jump->length;
  return pread(descriptor, present, jump->length, (off_t)jump->address) == length &&
         memcmp(present, expected, jump->length) == 0 &&
         pwrite(descriptor, wanted, jump->length, (off_t)jump->address) == length;
}

/* Fills `code` with what belongs in a jump's place while it is out: the original, with our traps. */
static const uint8_t *without_jump(const struct jump *jump, uint8_t code[LONGEST_JUMP]) {
  static const trap_word TRAP = TRAP_INSTRUCTION;
  memcpy(code, jump->original, jump->length);
  for (size_t at = 0; at + TRAP_LENGTH <= jump->length; at++) {
    if (trap_is_at(jump->address + at)) memcpy(code + at, &TRAP, TRAP_LENGTH);
  }
  return code;
}

bool jump_insert(struct jump *jump) {
  uint8_t code[LONGEST_JUMP];
  /* The user may have changed the byte under the trap, which only our own reads show. */
  bool is_original = memory_read_all(jump->address, code, jump->length) && !memcmp(code, jump->original, jump->length);
  return jump->is_in = is_original && exchange(memory, jump, without_jump(jump, code), jump->replacement);
}

void jump_take_out(struct jump *jump) {
  uint8_t code[LONGEST_JUMP];
  exchange(memory, jump, jump->replacement, without_jump(jump, code));
  jump->is_in = false;
}

bool traps_clean_copy(pid_t child) {
  int copy = open_memory_of(child);
  if (copy < 0) return false;
  /* The fork may have copied a jump that is out by now. */
  for (size_t i = 0; i < jump_count; i++) exchange(copy, jumps[i], jumps[i]->replacement, jumps[i]->original);
  for (size_t i = 0; i < traps.count; i++) {
    /* A library may have been unloaded a moment ago, and its address used again. */
    if (holds_trap(copy, traps.items[i].address)) poke(copy, traps.items[i].address, traps.items[i].original);
  }
  for (size_t i = 0; i < removed.count; i++) {
    struct trap trap = removed.items[i];
    if (holds_trap(copy, trap.address) && trap_was_at(trap.address)) poke(copy, trap.address, trap.original);
  }
  close_or_die(copy);
  return true;
}
