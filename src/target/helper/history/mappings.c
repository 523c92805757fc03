#include "mappings.h"

#include <dirent.h>
#include <elf.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../process/memory.h"
#include "../process/proc.h"
#include "../util.h"

/* A checkpoint saves a mapping of up to this size, and this much in all. */
enum { LARGEST_SAVED = 1 << 20, MOST_SAVED = 8 << 20 };

/* One mapping as `smaps` describes it: see proc_pid_smaps(5). The texts point into that of the file. */
struct entry {
  uint64_t start, end, offset, inode, anonymous, private;
  const char *modes, *path, *flags;
};

static bool starts_with(const char *text, const char *prefix) { return strncmp(text, prefix, strlen(prefix)) == 0; }
static bool has_flag(const struct entry *entry, const char *flag) { return strstr(entry->flags, flag) != NULL; }

/* Reads the line that `maps` has too. */
static void parse_heading(const char *line, struct entry *entry) {
  char *at;
  *entry = (struct entry){.start = strtoull(line, &at, 16), .flags = ""};
  entry->end = strtoull(at + 1, &at, 16);
  entry->modes = at + 1;
  entry->offset = strtoull(at + sizeof " rwxp", &at, 16);
  entry->inode = strtoull(strchrnul(at + 1, ' '), &at, 10);
  entry->path = at + strspn(at, " ");
}

static uint64_t bytes_in(const char *line) { return strtoull(strchr(line, ':') + 1, NULL, 10) << 10; }

/* Cuts `smaps` into lines. The names of fields start with a capital, and addresses never do. */
static struct entry *parse(char *smaps, size_t *count) {
  struct entry *entries = NULL, *last = NULL;
  *count = 0;
  for (char *line; (line = strsep(&smaps, "\n")) && *line;) {
    if (*line < 'A' || *line > 'Z') {
      entries = resize(entries, *count + 1, sizeof *entries);
      parse_heading(line, last = &entries[(*count)++]);
    } else if (starts_with(line, "Anonymous:")) {
      last->anonymous = bytes_in(line);
    } else if (starts_with(line, "Private_Clean:") || starts_with(line, "Private_Dirty:")) {
      last->private += bytes_in(line);
    } else if (starts_with(line, "VmFlags:")) {
      last->flags = line + strlen("VmFlags:");
    }
  }
  return entries;
}

static bool is_shared(const struct entry *entry) { return entry->modes[3] == 's'; }

static bool is_private_file(const struct entry *entry) {
  return !is_shared(entry) && entry->inode && !starts_with(entry->path, "/dev/zero") &&
         !starts_with(entry->path, "/anon_hugepage");
}

static bool starts_elf_file(const struct entry *entry) {
  char magic[SELFMAG];
  return memory_read_all(entry->start, magic, SELFMAG) && memcmp(magic, ELFMAG, SELFMAG) == 0;
}

/* The mappings of an executable or a library lie next to each other. One of them is code, and one has the ELF header,
 * which the code that a program generates for itself lacks. */
static bool is_in_module(const struct entry *entries, size_t count, size_t index) {
  enum { NEIGHBOURS = 8 };
  const struct entry *header = NULL;
  bool has_code = false;
  for (size_t i = index > NEIGHBOURS ? index - NEIGHBOURS : 0; i < count && i <= index + NEIGHBOURS; i++) {
    if (entries[i].inode != entries[index].inode || is_shared(&entries[i])) continue;
    has_code |= entries[i].modes[2] == 'x';
    if (!header && entries[i].offset == 0) header = &entries[i];
  }
  return has_code && header && starts_elf_file(header);
}

/* The shared mappings that the program can write to. Such a write changes what a private mapping of the same file
 * shows, and need not move the file's time stamp. The list ends with NULL. */
static const struct entry **list_writable_shared(const struct entry *entries, size_t count) {
  const struct entry **list = resize(NULL, count + 1, sizeof *list), **end = list;
  for (const struct entry *entry = entries; entry < entries + count; entry++) {
    if (is_shared(entry) && has_flag(entry, " mw")) *end++ = entry;
  }
  *end = NULL;
  return list;
}

static bool has_file_of(const struct entry **list, const struct entry *entry) {
  for (; *list; list++) {
    if ((*list)->inode == entry->inode && strcmp((*list)->path, entry->path) == 0) return true;
  }
  return false;
}

/* Returns the paths of the thread's open files, each between two newlines. */
static char *list_open_files(pid_t tid) {
  char path[PATH_MAX], *list;
  size_t size;
  FILE *out = open_memstream(&list, &size);
  snprintf(path, sizeof path, "/proc/%d/fd", tid);
  DIR *folder = opendir(path);
  if (!out) die("allocating memory");
  for (struct dirent *entry; folder && (entry = readdir(folder));) {
    ssize_t length = readlinkat(dirfd(folder), entry->d_name, path, sizeof path);
    if (length > 0 && path[0] == '/') fprintf(out, "\n%.*s\n", (int)length, path);
  }
  if (folder && closedir(folder) < 0) die("closedir");
  proc_close(out);
  return list;
}

/* What tells whether a mapping could hold a lock. Few programs need it, so it is read on first use. */
struct lockable_files {
  pid_t tid;
  char *open_files, *locks;
};

/* Without a descriptor, the program cannot lock the file that it has mapped, unless it has done so already. */
static bool may_hold_lock(struct lockable_files *files, const struct entry *entry) {
  char wanted[PATH_MAX + 3];
  if (!files->open_files) {
    files->open_files = list_open_files(files->tid);
    files->locks = read_text("/proc/locks");
  }
  snprintf(wanted, sizeof wanted, "\n%s\n", entry->path);
  if (strstr(files->open_files, wanted)) return true;
  snprintf(wanted, sizeof wanted, ":%" PRIu64 " ", entry->inode);
  return files->locks && strstr(files->locks, wanted);
}

/* Reading a device's memory may have an effect, so that is never saved. */
static enum treatment save_if_small(const struct entry *entry, uint64_t *room) {
  uint64_t size = entry->end - entry->start;
  if (size > LARGEST_SAVED || size > *room || has_flag(entry, " io") || has_flag(entry, " pf")) return NOT_KEPT;
  *room -= size;
  return SAVED;
}

static struct mapping *add(struct survey *survey, const struct entry *entry, enum treatment treatment, bool is_unmapped) {
  char *path = strdup(entry->path);
  if (!path) die("allocating memory");
  survey->mappings = resize(survey->mappings, survey->count + 1, sizeof *survey->mappings);
  survey->mappings[survey->count] =
      (struct mapping){entry->start, entry->end, entry->offset, entry->inode, path, treatment, is_unmapped, false};
  return &survey->mappings[survey->count++];
}

static void classify(struct survey *survey, const struct entry *entries, size_t count, pid_t tid) {
  struct lockable_files files = {.tid = tid};
  const struct entry **writable_shared = list_writable_shared(entries, count);
  uint64_t room = MOST_SAVED;
  for (size_t i = 0; i < count; i++) {
    const struct entry *entry = &entries[i];
    /* These are the flags of MADV_DONTFORK, of MADV_WIPEONFORK, and of a device's memory, such as [vvar]. */
    bool is_lost = has_flag(entry, " dc") || has_flag(entry, " wf") || has_flag(entry, " io") || has_flag(entry, " pf");
    bool is_deleted = strstr(entry->path, " (deleted)") != NULL;
    if (is_shared(entry) || is_lost) {
      add(survey, entry, save_if_small(entry, &room), entry->inode || is_shared(entry));
    } else if (!is_private_file(entry)) {
      continue;
    } else if (has_file_of(writable_shared, entry)) {
      add(survey, entry, save_if_small(entry, &room), true);
    } else if (is_in_module(entries, count, i)) {
      add(survey, entry, IN_COPY, false)->is_module = true;
    } else if (!is_deleted && !may_hold_lock(&files, entry)) {
      add(survey, entry, IN_COPY, false);
    } else {
      enum treatment treatment = save_if_small(entry, &room);
      add(survey, entry, treatment == NOT_KEPT && !is_deleted && !entry->anonymous ? IN_FILE : treatment, true);
    }
  }
  free(writable_shared);
  free(files.open_files);
  free(files.locks);
}

struct survey *survey_take(pid_t process, pid_t tid) {
  char *smaps = proc_read(process, "smaps");
  if (!smaps) return NULL;
  size_t count;
  struct entry *entries = parse(smaps, &count);
  struct survey *survey = resize(NULL, 1, sizeof *survey);
  *survey = (struct survey){.users = 1};
  for (const struct entry *entry = entries; entry < entries + count; entry++) {
    if (entry->anonymous > entry->private) survey->shared_bytes += entry->anonymous - entry->private;
    survey->has_userfaultfd |= has_flag(entry, " um") || has_flag(entry, " uw") || has_flag(entry, " ui");
  }
  classify(survey, entries, count, tid);
  free(entries);
  free(smaps);
  return survey;
}

void survey_release(struct survey *survey) {
  if (!survey || --survey->users > 0) return;
  for (size_t i = 0; i < survey->count; i++) free(survey->mappings[i].path);
  free(survey->mappings);
  free(survey);
}

const struct mapping *survey_find(const struct survey *survey, uint64_t address) {
  for (size_t i = 0; survey && i < survey->count; i++) {
    if (survey->mappings[i].end > address) return &survey->mappings[i];
  }
  return NULL;
}

static const char *next_line(const char *line) {
  const char *end = strchrnul(line, '\n');
  return *end ? end + 1 : end;
}

static const char *skip_anonymous(const char *line) {
  for (struct entry entry; *line; line = next_line(line)) {
    parse_heading(line, &entry);
    if (entry.inode || is_shared(&entry)) break;
  }
  return line;
}

bool have_same_files(const char *maps, const char *other) {
  for (;; maps = next_line(maps), other = next_line(other)) {
    maps = skip_anonymous(maps);
    other = skip_anonymous(other);
    if (!*maps || !*other) return *maps == *other;
    if (strncmp(maps, other, (size_t)(next_line(maps) - maps)) != 0) return false;
  }
}
