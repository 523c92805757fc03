/* The program's threads, and the ptrace requests that act on one. */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>
#include <sys/user.h>

#include "../io/protocol.h"

#define SIGNAL_BIT(signal) (1ull << ((signal) - 1))

enum thread_state {
  THREAD_RUNNING,
  /* Stopped on its way to user code: its registers may be changed, and a signal may be delivered. */
  THREAD_STOPPED,
  /* Stopped within a system call, whose return would overwrite its registers. */
  THREAD_IN_KERNEL,
};

/* What a thread needs protected pages for. */
enum need { NEEDS_NOTHING, NEEDS_INSTRUCTION, NEEDS_CALL };

/* As PTRACE_GET_RSEQ_CONFIGURATION gives it. */
struct rseq_area {
  uint64_t address;
  uint32_t size, signature, flags, padding;
};

/* A system call that returned early only because of us: see interrupted-calls.h. */
struct cut_call {
  enum { CUT_NONE, CUT_WAITING, CUT_RESUMED } state;
  /* What the program would see if the call ended here. */
  struct user_regs_struct registers;
  /* When its timeout runs out, in nanoseconds of the monotonic clock. */
  int64_t deadline;
};

struct thread {
  pid_t tid;
  enum thread_state state;
  enum news news;
  /* Whether it has set off a watch, and the engine has not been told of the stop yet. */
  bool has_watch_hit;
  /* Whether it waits for the engine while other threads run. */
  bool is_held;
  /* Whether we have asked it to stop, and it has not yet answered that request. */
  bool is_interrupted;
  /* Whether its process has been stopped by a signal, and waits for SIGCONT. */
  bool is_in_group_stop;
  bool is_seccomp_suspended;
  /* Whether it has been found to block SIGTRAP along with everything else. */
  bool blocks_trap;
  /* Whether a signal came in the way of its last single step. The next one then goes before any signal. */
  bool is_step_overdue;
  /* A copy that lasts until it runs again. */
  bool has_registers;
  struct user_regs_struct registers;
  struct cut_call cut;
  /* The last call that the kernel has gone on with through `restart_syscall`, or 0. */
  uint64_t restarted_call;
  /* The ptrace request that last resumed it. After a single step, a SIGTRAP is ours and not the program's. */
  int resumed_by;
  /* Whether it is between the entry to a system call and an exit at which it will stop. */
  bool in_call;
  /* Where it stood when it was last reported. A trap there has been seen, and is passed. */
  uint64_t reported_pc;
  /* Delivered when it next runs, unless si_signo is 0. */
  siginfo_t signal;
  /* Whether it is no thread of the program, but a child that the engine knows nothing of: see vfork.h. */
  bool is_vfork_child;
  /* The child that it waits for, or 0. */
  pid_t vfork_child;
  /* The pad that it may still be in, and the trap that it came from: see filters.h. */
  uint64_t pad, pad_origin;

  /* The rest matters only while pages are protected: see guard.h. */
  enum need need;
  uint64_t fault_address;
  /* The number of the system call that it last entered, and that call's second argument. */
  uint64_t call, call_operation;
  /* Whether we have cancelled that call, to be made again once the pages are open. */
  bool call_is_put_off;
  /* Whether its next system call lets a signal in, whose delivery needs the pages. */
  bool call_brings_signal;
  enum { SEGV_UNCHECKED, SEGV_UNBLOCKED, SEGV_UNBLOCKED_BY_US } segv;
  struct rseq_area suspended_rseq;
};

/* Sorted by id. A thread leaves the list as soon as it starts to exit. */
extern struct thread **threads;
extern size_t thread_count;
extern size_t running_count;

struct thread *thread_find(pid_t tid);
struct thread *first_thread(bool (*test)(struct thread *));
struct thread *thread_add(pid_t tid);
struct thread *thread_add_vfork_child(pid_t tid);
void thread_remove(struct thread *thread);
void thread_set_state(struct thread *thread, enum thread_state state);

/* A ptrace request that can fail in one way only: SIGKILL takes a thread out of any stop. Its exit is then on its way,
 * and this returns false. */
bool trace(int request, pid_t tid, uintptr_t address, uintptr_t data);

bool get_registers(struct thread *thread, struct user_regs_struct *registers);
bool set_registers(struct thread *thread, const struct user_regs_struct *registers);
/* 0 for a thread that has been killed. */
uint64_t get_pc(struct thread *thread);
/* The register that holds an argument of a system call, counted from 0. */
unsigned long long *call_argument(struct user_regs_struct *registers, int index);

/* Whether it is stopped on its way to user code, so that we may make system calls in it. */
bool is_usable(struct thread *thread);
void thread_interrupt(struct thread *thread);

/* `request` is PTRACE_CONT, PTRACE_SINGLESTEP or PTRACE_SYSCALL. */
void thread_resume(struct thread *thread, int request, int signal);

uint64_t get_signal_mask(const struct thread *thread);
void set_signal_mask(const struct thread *thread, uint64_t mask);
