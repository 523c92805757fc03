#include "proc.h"

#include <elf.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "../util.h"

enum { LONGEST_FIELD = 64 };

FILE *proc_open(pid_t tid, const char *name) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "/proc/%d/%s", tid, name);
  return fopen(path, "re");
}

void proc_close(FILE *file) {
  if (fclose(file) != 0) die("fclose");
}

static void read_field(pid_t tid, const char *field, char value[LONGEST_FIELD]) {
  FILE *status = proc_open(tid, "status");
  char line[256];
  size_t length = strlen(field);
  bool found = false;
  while (status && !found && fgets(line, sizeof line, status))
    found = !strncmp(line, field, length) && line[length] == ':';
  if (!found || sscanf(line + length + 1, "%63s", value) != 1) value[0] = '\0';
  if (status) proc_close(status);
}

uint64_t proc_status(pid_t tid, const char *field, int base) {
  char value[LONGEST_FIELD];
  read_field(tid, field, value);
  return strtoull(value, NULL, base);
}

char proc_state(pid_t tid) {
  char value[LONGEST_FIELD];
  read_field(tid, "State", value);
  return value[0];
}

uint64_t proc_time_slices(pid_t tid) {
  FILE *statistics = proc_open(tid, "schedstat");
  unsigned long long slices;
  bool is_known = statistics && fscanf(statistics, "%*u %*u %llu", &slices) == 1;
  if (statistics) proc_close(statistics);
  return is_known ? slices : 0;
}

bool is_stopping(pid_t pid) {
  return proc_status(pid, "ShdPnd", 16) & 1ull << (SIGSTOP - 1) || proc_state(pid) == 'T';
}

uint64_t proc_entry_point(pid_t tid) {
  FILE *vector = proc_open(tid, "auxv");
  Elf64_auxv_t entry = {0};
  while (vector && entry.a_type != AT_ENTRY && fread(&entry, sizeof entry, 1, vector) == 1) continue;
  if (vector) proc_close(vector);
  return entry.a_type == AT_ENTRY ? entry.a_un.a_val : 0;
}
