/* The program's threads, and the ptrace requests that act on one. */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "../arch/arch.h"
#include "../io/protocol.h"

#define SIGNAL_BIT(signal) (1ull << ((signal) - 1))

enum thread_state {
  THREAD_RUNNING,
  /* Stopped on its way to user code: its registers may be changed, and a signal may be delivered. */
  THREAD_STOPPED,
  /* Stopped within a system call, whose return would overwrite its registers. */
  THREAD_IN_KERNEL,
};

/* What a thread is waiting to do once the watched pages are unprotected. */
enum need { NEEDS_NOTHING, NEEDS_INSTRUCTION, NEEDS_CALL };

/* As PTRACE_GET_RSEQ_CONFIGURATION gives it. */
struct rseq_area {
  uint64_t address;
  uint32_t size, signature, flags, padding;
};

/* A system call that returned early only because of us: see interrupted-calls.h. */
struct interrupted_call {
  enum { RESTART_NONE, RESTART_WAITING, RESTART_RESUMED } state;
  /* What the program would see if the call ended here. */
  struct registers registers;
  /* When its timeout runs out, in nanoseconds of the monotonic clock. */
  int64_t deadline;
};

struct thread {
  pid_t tid;
  enum thread_state state;
  enum stop_event stop_event;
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
  /* Whether a signal got in the way of its last single step. The next step then runs before any signal. */
  bool is_step_overdue;
  /* A cache of its registers, valid until it runs again. */
  bool has_registers;
  struct registers registers;
  struct interrupted_call restart;
  /* The last call that the kernel has gone on with through `restart_syscall`, or 0. */
  uint64_t restarted_call;
  /* The ptrace request that last resumed it. After a single step, a SIGTRAP is ours and not the program's. */
  int resumed_by;
  /* Whether it is between the entry to a system call and an exit at which it will stop. */
  bool in_call;
  /* Its pc when it was last reported. A trap there has been hit already, so the thread steps over it. */
  uint64_t reported_pc;
  /* Delivered when it next runs, unless si_signo is 0. */
  siginfo_t signal;
  /* Whether it is a vfork child, which is no thread of the program and is hidden from the engine: see vfork.h. */
  bool is_vfork_child;
  /* The vfork child that it waits for, or 0. */
  pid_t vfork_child;
  /* The displaced-step buffer that it may still be in, and that buffer's trap: see trap-conditions.h. */
  uint64_t displaced_buffer, displaced_from;
  /* The signal of a fault in a compiled condition whose effects are still to be undone, or 0: see fault-actions.h. */
  int condition_fault;
  uint64_t mask_when_armed;

  /* The rest matters only to page-protection watchpoints: see page-watch.h. */
  enum need need;
  uint64_t fault_address;
  /* The number of the system call that it last entered, and that call's second argument. */
  uint64_t call, call_operation;
  /* Whether we have cancelled that call, which it will make again once the pages are unprotected. */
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
/* Changes whenever a thread may have made a system call: it has run freely, or has been stepped through one. */
extern uint64_t system_call_epoch;

struct thread *thread_find(pid_t tid);
struct thread *first_thread(bool (*test)(struct thread *));
struct thread *thread_add(pid_t tid);
struct thread *thread_add_vfork_child(pid_t tid);
void thread_remove(struct thread *thread);
void thread_set_state(struct thread *thread, enum thread_state state);

/* Makes a ptrace request that can fail in one way only: SIGKILL takes a thread out of any stop. This then returns
 * false, and the thread's exit is on its way. Any other failure ends the helper. */
bool trace(int request, pid_t tid, uintptr_t address, uintptr_t data);
/* Treats the outcome of any other ptrace request in the same way. */
bool check_ptrace(bool has_succeeded);

bool get_registers(struct thread *thread, struct registers *registers);
bool set_registers(struct thread *thread, const struct registers *registers);
/* Returns 0 for a thread that has been killed. */
uint64_t get_pc(struct thread *thread);

/* Whether it is stopped on its way to user code, so that we may make system calls in it. */
bool is_usable(struct thread *thread);
void thread_interrupt(struct thread *thread);

/* `request` is PTRACE_CONT, PTRACE_SINGLESTEP or PTRACE_SYSCALL. */
void thread_resume(struct thread *thread, int request, int signal);

uint64_t get_signal_mask(const struct thread *thread);
void set_signal_mask(const struct thread *thread, uint64_t mask);
