#include "proc.h"

#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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

char *read_text(const char *path) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) return NULL;
  size_t size = 0, capacity = 8 << 10;
  char *text = resize(NULL, capacity, 1);
  for (ssize_t count; (count = read(file, text + size, capacity - size - 1)) > 0;) {
    size += (size_t)count;
    if (size > capacity / 2) text = resize(text, capacity *= 2, 1);
  }
  close_or_die(file);
  text[size] = '\0';
  return text;
}

char *proc_read(pid_t tid, const char *name) {
  char path[PATH_MAX];
  snprintf(path, sizeof path, "/proc/%d/%s", tid, name);
  return read_text(path);
}

/* The second field is the thread's name in brackets, which may itself hold spaces and brackets. */
uint64_t stat_field(const char *stat, enum stat_field field) {
  const char *at = stat ? strrchr(stat, ')') : NULL;
  for (unsigned number = 2; at && number < field; number++) at = strchr(at + 1, ' ');
  return at ? strtoull(at, NULL, 10) : 0;
}

uint64_t proc_stat(pid_t tid, enum stat_field field) {
  char *stat = proc_read(tid, "stat");
  uint64_t number = stat_field(stat, field);
  free(stat);
  return number;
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
