#include "guard-calls.h"

#include <errno.h>
#include <sys/syscall.h>

#include "guard.h"
#include "memory.h"
#include "pages.h"
#include "watch.h"

enum { FUTEX_WAIT = 0, FUTEX_WAIT_BITSET = 9, FUTEX_CMD_MASK = 0x7f };
enum { SYSCALL_LENGTH = 2, LARGEST_STRUCTURE = 512, LONGEST_PATH = 4096, LARGEST_ELEMENT = 16 };

/* The kernel's own results that mean "start again", which the program never sees. */
static bool is_interrupted(const struct user_regs_struct *registers) {
  int64_t result = (int64_t)registers->rax;
  return (int64_t)registers->orig_rax >= 0 && result >= -516 && result <= -512;
}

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
    case SYS_readv: case SYS_writev: case SYS_preadv: case SYS_pwritev: case SYS_preadv2: case SYS_pwritev2:
    case SYS_recvmsg: case SYS_sendmsg: case SYS_recvmmsg: case SYS_sendmmsg: case SYS_vmsplice: case SYS_ioctl:
    case SYS_process_vm_readv: case SYS_process_vm_writev: case SYS_io_submit: case SYS_io_uring_enter: case SYS_bpf:
    case SYS_clone: case SYS_clone3: case SYS_fork: case SYS_vfork: case SYS_execve: case SYS_execveat: case SYS_exit:
    case SYS_rt_sigreturn: case SYS_seccomp: case SYS_prctl: case SYS_setsockopt: case SYS_msgrcv:
      return true;
    case SYS_pselect6: return pages_refuse_reads();
    default: return changes_mappings(call);
  }
}

/* Any argument may point to a structure or a path, or to as many elements as the next one says. To guess too much costs
 * only time. */
static bool may_touch(uint64_t call, const struct user_regs_struct *registers) {
  uint64_t arguments[] = {
      registers->rdi, registers->rsi, registers->rdx, registers->r10, registers->r8, registers->r9, 0};
  uint64_t least = pages_refuse_reads() ? LONGEST_PATH : LARGEST_STRUCTURE;
  for (int i = 0; i < 6; i++) {
    uint64_t counted = arguments[i + 1] >> 32 ? 0 : arguments[i + 1] * LARGEST_ELEMENT;
    if (pages_overlap(arguments[i], counted > least ? counted : least)) return true;
  }
  return reaches_anywhere(call);
}

void guard_enter_call(struct thread *thread) {
  struct user_regs_struct registers;
  if (!pages_exist() || !get_registers(thread, &registers)) return;
  guard_restore_mask(thread);
  /* A restarted call still has its arguments, but not its number. */
  if (registers.orig_rax != SYS_restart_syscall) thread->call = registers.orig_rax;
  thread->call_operation = registers.rsi;
  thread->need = may_touch(thread->call, &registers) ? NEEDS_CALL : NEEDS_NOTHING;
  if (thread->need == NEEDS_NOTHING || !pages_are_closed()) return;
  /* Turn it into no call at all, from which the thread returns to make the real one again. */
  registers.rax = registers.orig_rax;
  registers.orig_rax = (uint64_t)-1;
  registers.rip -= SYSCALL_LENGTH;
  set_registers(thread, &registers);
  thread->reported_pc = registers.rip;
  thread->call_is_put_off = true;
}

void guard_leave_call(struct thread *thread) {
  struct user_regs_struct registers;
  bool was_put_off = thread->call_is_put_off;
  thread->call_is_put_off = false;
  if (was_put_off || !pages_exist() || !get_registers(thread, &registers)) return;
  if (thread->need == NEEDS_CALL) watches_compare(thread->tid, WATCH_SYSTEM_CALL);
  if (changes_mappings(thread->call)) pages_distrust();
  if (is_interrupted(&registers)) return;
  thread->need = NEEDS_NOTHING;
  /* If an interrupt of ours caused this, the stop that is still to come restarts the call. */
  if ((int64_t)registers.rax == -EINTR && (int64_t)registers.orig_rax >= 0) return;
  thread->news = NEWS_STEP;
  /* The call has returned, so we may make one of our own. */
  thread_set_state(thread, THREAD_STOPPED);
  if (thread->call == SYS_rseq && !pages_are_closed()) guard_check_rseq(thread);
}

bool is_about_to_call(struct thread *thread) {
  struct user_regs_struct registers;
  return get_registers(thread, &registers) && (is_interrupted(&registers) || is_system_call_at(registers.rip));
}

bool is_done_with_memory(const struct thread *thread) {
  uint64_t operation = thread->call_operation & FUTEX_CMD_MASK;
  return thread->call == SYS_futex && (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET);
}
