#include "room.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "../process/proc.h"
#include "../run/stops.h"
#include "../util.h"

/* The copies may take one part in this many of a limit on processes, so that the program keeps nearly all of it. */
enum { PROCESSES_PER_COPY = 8 };
enum { LEAST_FREE_BYTES = 64 << 20 };
/* Under this setting of vm.overcommit_memory, each copy counts in full against what the program may allocate. */
enum { NEVER_OVERCOMMIT = 2 };
/* The figures of the whole machine change slowly, and reading them costs as much as a small fork. */
enum { FRESH_NS = 100000000 };

static const uint64_t UNLIMITED = UINT64_MAX;
/* The first version of control groups writes the lack of a limit as a number above this. */
static const uint64_t NO_REAL_LIMIT = 1ull << 62;

static struct {
  int64_t read_at;
  uint64_t free_bytes, most_processes;
  bool is_strict;
} machine;

static void lower(uint64_t *limit, uint64_t value) {
  if (value < *limit) *limit = value;
}

/* The number after `label` in a file. It is UNLIMITED if there is none, as where a limit says "max". */
static uint64_t number_in(const char *folder, const char *name, const char *label) {
  char path[PATH_MAX], *end = NULL;
  snprintf(path, sizeof path, "%s/%s", folder, name);
  char *text = read_text(path), *found = text ? strstr(text, label) : NULL;
  uint64_t number = found ? strtoull(found + strlen(label), &end, 10) : 0;
  if (!found || end == found + strlen(label)) number = UNLIMITED;
  free(text);
  return number;
}

/* Where each version of control groups has what: see cgroups(7). `line` finds the program's group in /proc/PID/cgroup. */
static const struct hierarchy {
  const char *line, *root, *most_bytes, *used_bytes, *cache_label;
} HIERARCHIES[] = {
    {"0::", "/sys/fs/cgroup", "memory.max", "memory.current", "\nfile "},
    {":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "\ntotal_cache "},
    {":pids:", "/sys/fs/cgroup/pids", NULL, NULL, NULL},
};

static void read_group(const struct hierarchy *hierarchy, const char *folder) {
  lower(&machine.most_processes, number_in(folder, "pids.max", ""));
  uint64_t most = hierarchy->most_bytes ? number_in(folder, hierarchy->most_bytes, "") : UNLIMITED;
  if (most >= NO_REAL_LIMIT) return;
  /* The kernel takes the cache of files back when the group needs the memory. */
  uint64_t used = number_in(folder, hierarchy->used_bytes, "");
  uint64_t cache = number_in(folder, "memory.stat", hierarchy->cache_label);
  used = used > cache ? used - cache : 0;
  lower(&machine.free_bytes, most > used ? most - used : 0);
}

/* The limits of the program's group, and of each one above it, all apply. */
static void read_control_groups(void) {
  char folder[PATH_MAX / 2], *groups = proc_read(process_id, "cgroup");
  for (size_t i = 0; groups && i < sizeof HIERARCHIES / sizeof *HIERARCHIES; i++) {
    const struct hierarchy *hierarchy = &HIERARCHIES[i];
    const char *own = strstr(groups, hierarchy->line);
    if (!own) continue;
    own += strlen(hierarchy->line);
    snprintf(folder, sizeof folder, "%s%.*s", hierarchy->root, (int)strcspn(own, "\n"), own);
    for (; strlen(folder) >= strlen(hierarchy->root); *strrchr(folder, '/') = '\0') read_group(hierarchy, folder);
  }
  free(groups);
}

static void read_machine(void) {
  uint64_t kilobytes = number_in("/proc", "meminfo", "MemAvailable:");
  machine.read_at = monotonic_ns();
  machine.free_bytes = kilobytes == UNLIMITED ? UNLIMITED : kilobytes << 10;
  machine.most_processes = UNLIMITED;
  machine.is_strict = number_in("/proc/sys/vm", "overcommit_memory", "") == NEVER_OVERCOMMIT;
  read_control_groups();
}

enum checkpoint_loss room_check(uint32_t copies, uint64_t *free_bytes) {
  if (!machine.read_at || monotonic_ns() - machine.read_at > FRESH_NS) read_machine();
  struct rlimit own;
  uint64_t most_processes = machine.most_processes;
  if (prlimit(process_id, RLIMIT_NPROC, NULL, &own) == 0) lower(&most_processes, own.rlim_cur);
  *free_bytes = machine.free_bytes;
  if (most_processes / PROCESSES_PER_COPY < copies) return LOSS_PROCESS_LIMIT;
  if (machine.is_strict) return LOSS_NO_OVERCOMMIT;
  return machine.free_bytes < LEAST_FREE_BYTES ? LOSS_LITTLE_MEMORY : LOSS_NONE;
}
