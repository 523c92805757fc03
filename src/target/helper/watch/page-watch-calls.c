#include "page-watch-calls.h"

#include <errno.h>
#include <limits.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#include "../call/seccomp.h"
#include "../process/memory.h"
#include "../run/interrupted-calls.h"
#include "page-watch.h"
#include "pages.h"
#include "watch.h"

enum { FUTEX_WAIT = 0, FUTEX_WAIT_BITSET = 9, FUTEX_CMD_MASK = 0x7f };
enum { LARGEST_STRUCTURE = 512, LONGEST_PATH = 4096, LARGEST_ELEMENT = 16 };

static bool changes_mappings(uint64_t call) {
  switch (call) {
    case SYS_mmap: case SYS_munmap: case SYS_mremap: case SYS_mprotect: case SYS_pkey_mprotect: case SYS_brk:
    case SYS_shmat: case SYS_shmdt:
      return true;
    default: return false;
  }
}

/* Calls that reach memory which no argument points at, or that copy our protection to a child. */
static bool reaches_anywhere(uint64_t call) {
  switch (call) {
    case SYS_recvmmsg: case SYS_sendmmsg: case SYS_vmsplice: case SYS_ioctl: case SYS_process_vm_readv:
    case SYS_process_vm_writev: case SYS_io_submit: case SYS_io_uring_enter: case SYS_bpf: case SYS_clone:
    case SYS_clone3: case SYS_fork: case SYS_vfork: case SYS_execve: case SYS_execveat: case SYS_exit:
    case SYS_rt_sigreturn: case SYS_seccomp: case SYS_prctl: case SYS_setsockopt: case SYS_msgrcv:
      return true;
    case SYS_pselect6: return pages_refuse_reads();
    default: return changes_mappings(call);
  }
}

static bool pieces_overlap(uint64_t pieces, uint64_t count) {
  struct iovec piece;
  if (count > IOV_MAX || pages_overlap(pieces, count * sizeof piece)) return true;
  for (uint64_t i = 0; i < count && memory_read_all(pieces + i * sizeof piece, &piece, sizeof piece); i++) {
    if (pages_overlap((uintptr_t)piece.iov_base, piece.iov_len)) return true;
  }
  return false;
}

static bool message_overlaps(uint64_t address) {
  struct msghdr message;
  return pages_overlap(address, sizeof message) || !memory_read_all(address, &message, sizeof message) ||
         pages_overlap((uintptr_t)message.msg_name, message.msg_namelen) ||
         pages_overlap((uintptr_t)message.msg_control, message.msg_controllen) ||
         pieces_overlap((uintptr_t)message.msg_iov, message.msg_iovlen);
}

/* Any argument may point to a structure or a path, or to an array whose length is the next argument. */
static bool arguments_may_overlap(struct registers *registers, int first) {
  uint64_t least = pages_refuse_reads() ? LONGEST_PATH : LARGEST_STRUCTURE;
  for (int i = first; i < SYSCALL_ARGUMENTS; i++) {
    uint64_t next = i + 1 < SYSCALL_ARGUMENTS ? syscall_argument(registers, i + 1) : 0;
    uint64_t counted = next >> 32 ? 0 : next * LARGEST_ELEMENT;
    if (pages_overlap(syscall_argument(registers, i), counted > least ? counted : least)) return true;
  }
  return false;
}

/* A wrong "yes" costs only time. It costs most for the calls that threads sleep in, so we examine those exactly. */
static bool may_touch(uint64_t call, struct registers *registers) {
  uint64_t buffer = syscall_argument(registers, 1), count = syscall_argument(registers, 2);
  switch (call) {
    case SYS_read: return pages_overlap(buffer, count);
    case SYS_write: return pages_refuse_reads() && pages_overlap(buffer, count);
    case SYS_recvfrom: case SYS_sendto: return pages_overlap(buffer, count) || arguments_may_overlap(registers, 4);
    case SYS_readv: case SYS_preadv: case SYS_preadv2: case SYS_writev: case SYS_pwritev: case SYS_pwritev2:
      return pieces_overlap(buffer, count);
    case SYS_recvmsg: case SYS_sendmsg: return message_overlaps(buffer);
    case SYS_sendfile: return pages_overlap(syscall_argument(registers, 2), sizeof(off_t));
    default: return arguments_may_overlap(registers, 0) || reaches_anywhere(call);
  }
}

void page_watch_enter_call(struct thread *thread) {
  struct registers registers;
  if (!pages_exist() || !get_registers(thread, &registers)) return;
  page_watch_restore_mask(thread);
  /* A restarted call still has its arguments, but not its number. */
  if (syscall_number(&registers) != SYS_restart_syscall) thread->call = syscall_number(&registers);
  thread->call_operation = syscall_argument(&registers, 1);
  thread->need = thread->call_brings_signal || may_touch(thread->call, &registers) ? NEEDS_CALL : NEEDS_NOTHING;
  thread->call_brings_signal = false;
  if (thread->need == NEEDS_NOTHING || !pages_are_protected()) return;
  /* We cancel the call, and the thread makes it again later. A seccomp filter would be asked about the cancelled call
   * too, and might kill the program for it. */
  seccomp_suspend(thread);
  syscall_rewind(&registers);
  set_registers(thread, &registers);
  thread->reported_pc = registers_pc(&registers);
  thread->call_is_put_off = true;
}

void page_watch_leave_call(struct thread *thread) {
  struct registers registers;
  bool was_put_off = thread->call_is_put_off;
  thread->call_is_put_off = false;
  if (was_put_off) seccomp_restore(thread);
  if (was_put_off || !pages_exist() || !get_registers(thread, &registers)) return;
  if (thread->need == NEEDS_CALL) watches_compare(thread->tid, WATCH_SYSTEM_CALL);
  if (changes_mappings(thread->call)) pages_mark_stale();
  if (thread->call == SYS_seccomp || thread->call == SYS_prctl) page_watch_check_seccomp(thread);
  if (will_restart_call(thread)) return;
  thread->need = NEEDS_NOTHING;
  /* If our own interrupt caused this EINTR, the stop that is still to come restarts the call. */
  if (syscall_result(&registers) == -EINTR && is_in_syscall(&registers)) return;
  thread->stop_event = STOP_STEP;
  /* The call has returned, so we may make one of our own. */
  thread_set_state(thread, THREAD_STOPPED);
  if (thread->call == SYS_rseq && !pages_are_protected()) page_watch_check_rseq(thread);
}

bool is_about_to_call(struct thread *thread) {
  return will_restart_call(thread) || is_system_call_at(get_pc(thread));
}

bool is_done_with_memory(const struct thread *thread) {
  uint64_t operation = thread->call_operation & FUTEX_CMD_MASK;
  return thread->call == SYS_futex && (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET);
}
