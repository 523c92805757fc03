#include "patch-memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../run/single-step.h"
#include "../util.h"

/* Older C libraries do not name these: MAP_FIXED_NOREPLACE and MFD_CLOEXEC. */
enum { ONLY_IF_FREE = 0x100000, CLOSE_ON_EXEC = 1 };

static bool is_own_and_usable(struct thread *thread) { return is_usable(thread) && !thread->is_vfork_child; }

static bool is_between_calls(struct thread *thread) {
  struct registers registers;
  return is_own_and_usable(thread) && get_registers(thread, &registers) && !is_in_syscall(&registers);
}

struct thread *thread_for_calls(void) {
  struct thread *thread = first_thread(is_between_calls);
  return thread ? thread : first_thread(is_own_and_usable);
}

/* A failure is a negated errno. */
static int64_t call_in_program(const uint64_t call[7]) {
  uint64_t result = (uint64_t)-ESRCH;
  struct thread *thread = thread_for_calls();
  if (thread) inject_system_call(thread, call, &result);
  return (int64_t)result;
}

/* The program cannot write to these pages, but /proc/PID/mem can. */
int patch_map(struct patch *patch) {
  int64_t address = call_in_program((uint64_t[7]){SYS_mmap, patch->area, patch->area_size, PROT_READ | PROT_EXEC,
                                                  MAP_PRIVATE | MAP_ANONYMOUS | ONLY_IF_FREE, (uint64_t)-1});
  if (address < 0) return (int)-address;
  /* Before Linux 4.17 the address is only a hint. */
  patch->is_mapped = (uint64_t)address == patch->area && memory_write(patch->entry, patch->code, patch->code_size);
  if (!patch->is_mapped) call_in_program((uint64_t[7]){SYS_munmap, (uint64_t)address, patch->area_size});
  return patch->is_mapped ? 0 : ENOMEM;
}

/* If the call is refused, the pages stay, and nothing uses them. */
void patch_unmap(struct patch *patch) {
  call_in_program((uint64_t[7]){SYS_munmap, patch->area, patch->area_size});
  patch->is_mapped = false;
}

/* Gives one of the program's open files the size of a page, and maps it into the helper. */
static void *map_file_of(const struct thread *thread, int64_t descriptor) {
  char path[64];
  if (!thread) return MAP_FAILED;
  snprintf(path, sizeof path, "/proc/%d/fd/%d", thread->tid, (int)descriptor);
  int file = open(path, O_RDWR | O_CLOEXEC);
  if (file < 0) return MAP_FAILED;
  void *page = ftruncate(file, PAGE) < 0 ? MAP_FAILED : mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  close_or_die(file);
  return page;
}

bool patch_share_counter(struct patch *patch) {
  static const char NAME[] = "scopewalk";
  uint64_t page = patch->area + patch->area_size - PAGE, name = page + sizeof *patch->counter;
  if (!memory_write(name, NAME, sizeof NAME)) return false;
  int64_t file = call_in_program((uint64_t[7]){SYS_memfd_create, name, CLOSE_ON_EXEC});
  if (file < 0) return false;
  void *own = map_file_of(thread_for_calls(), file);
  uint64_t map[7] = {SYS_mmap, page, PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, (uint64_t)file};
  if (own != MAP_FAILED && call_in_program(map) == (int64_t)page) patch->counter = own;
  else if (own != MAP_FAILED && munmap(own, PAGE) < 0) die("munmap");
  call_in_program((uint64_t[7]){SYS_close, (uint64_t)file});
  return patch->counter != NULL;
}
