#include "stops.h"

#include <errno.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include "../arch/arch.h"
#include "../breakpoints/trap-conditions.h"
#include "../children/children.h"
#include "../children/vfork.h"
#include "../history/forker.h"
#include "../history/history.h"
#include "../io/output.h"
#include "../io/wire.h"
#include "../patches/generated-code.h"
#include "../patches/patches.h"
#include "../process/memory.h"
#include "../process/own-signals.h"
#include "../util.h"
#include "../watch/page-watch-calls.h"
#include "../watch/page-watch.h"
#include "../watch/watch.h"
#include "displaced-step.h"
#include "interrupted-calls.h"
#include "signals.h"

enum { SYSCALL_STOP = SIGTRAP | 0x80 };

uintptr_t trace_options = PTRACE_O_TRACECLONE | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | PTRACE_O_TRACEEXEC |
                          PTRACE_O_TRACEEXIT | PTRACE_O_TRACESYSGOOD;
pid_t process_id;
bool is_leader_traced = true;

static void forget_threads_except(pid_t tid) {
  vfork_abandon_all();
  for (size_t i = thread_count; i-- > 0;) {
    if (threads[i]->tid != tid) thread_remove(threads[i]);
  }
}

static void handle_exit(pid_t tid, int status) {
  struct thread *thread = thread_find(tid);
  if (thread) thread_remove(thread);
  /* The kernel holds the main thread's exit back until all the others have gone. */
  if (is_leader_traced ? tid != process_id : thread_count > 0 || !process_id) return;
  process_id = 0;
  stand_in_set_stopped(false);
  forget_threads_except(0);
  output_drain();
  conditions_report_skips();
  begin_message(EVENT_EXITED);
  put_u32(WIFEXITED(status) ? (uint32_t)WEXITSTATUS(status) : 0);
  put_u32(WIFSIGNALED(status) ? (uint32_t)WTERMSIG(status) : 0);
}

/* Whichever thread called exec now has the main thread's id, and is alone. */
static struct thread *handle_exec(void) {
  forget_threads_except(process_id);
  struct thread *thread = thread_find(process_id);
  if (!thread) thread = thread_add(process_id);
  thread_set_state(thread, THREAD_IN_KERNEL);
  *thread = (struct thread){.tid = process_id, .state = THREAD_IN_KERNEL, .resumed_by = PTRACE_CONT};
  thread->stop_event = STOP_EXEC;
  is_leader_traced = true;
  conditions_clear_all();
  patches_forget();
  watches_forget();
  /* The forker has the memory of the old program. */
  forker_end();
  shared_step_buffer = 0;
  if (!memory_open(process_id) && errno != ESRCH && errno != ENOENT) die("opening the program's memory");
  return thread;
}

/* An interrupt can overtake the signal of a trap, step or fault that has already happened. If we left that signal in
 * the queue, it would arrive when its cause may be gone, and we would take it for the program's own. Any fault
 * in generated code counts, since it may have that code's address. */
static bool has_queued_trap(struct thread *thread) {
  enum { MOST = 32 };
  siginfo_t queued[MOST];
  struct {
    uint64_t offset;
    uint32_t flags;
    int32_t count;
  } range = {0, 0, MOST};
  long count = ptrace(PTRACE_PEEKSIGINFO, thread->tid, &range, queued);
  for (long i = 0; i < count; i++) {
    if ((queued[i].si_signo == SIGTRAP || queued[i].si_signo == SIGSEGV) && queued[i].si_code > 0) return true;
    if (is_fault(&queued[i]) && is_in_generated_code(thread)) return true;
  }
  return false;
}

static void handle_interrupt(struct thread *thread, int status) {
  thread->is_interrupted = false;
  thread->is_in_group_stop = WSTOPSIG(status) != SIGTRAP;
  if (!thread->is_in_group_stop) stand_in_set_stopped(false);
  interrupted_call_note(thread);
  if (has_queued_trap(thread)) thread_resume(thread, thread->resumed_by, 0);
  else leave_generated_code(thread);
}

static bool rewind_to_trap(struct thread *thread) {
  struct registers registers;
  if (!get_registers(thread, &registers)) return false;
  uint64_t address = registers_pc(&registers) - PC_PAST_TRAP;
  if (trap_is_at(address)) thread->stop_event = STOP_TRAP;
  else if (!trap_was_at(address)) return false;
  registers_set_pc(&registers, address);
  set_registers(thread, &registers);
  return true;
}

static void handle_signal(struct thread *thread) {
  siginfo_t signal;
  if (!trace(PTRACE_GETSIGINFO, thread->tid, 0, (uintptr_t)&signal) || patch_claims_signal(thread, &signal)) return;
  bool is_trap = is_from_trap_instruction(&signal);
  bool is_debug_exception = signal.si_signo == SIGTRAP && !is_trap && signal.si_code > 0;
  bool is_step = is_debug_exception && thread->resumed_by == PTRACE_SINGLESTEP;
  unsigned fired = is_debug_exception ? debug_registers_fired(thread->tid) : 0;
  if (fired) watches_fired(thread->tid, fired);
  if (is_step) thread->stop_event = STOP_STEP;
  if (is_step || fired || (is_trap && rewind_to_trap(thread))) restore_trap_mask(thread);
  else if (!page_watch_claims_fault(thread, &signal)) signal_arrived(thread, &signal);
}

static struct thread *handle_system_call(struct thread *thread) {
  thread->in_call = !thread->in_call;
  if (thread->in_call) {
    if (thread->is_vfork_child && vfork_leaves_before_call(thread)) return NULL;
    page_watch_enter_call(thread);
    return thread;
  }
  /* This stop uses up an interrupt, which may have cut the call short. Only the interrupt's own stop lets the kernel
   * restart the call, so we ask for that again. */
  if (thread->is_interrupted) interrupted_call_note(thread);
  if (thread->is_interrupted && will_restart_call(thread)) thread_interrupt(thread);
  else thread->is_interrupted = false;
  page_watch_leave_call(thread);
  return thread;
}

static void note_stepped_call(struct thread *thread) {
  struct registers registers;
  if (thread->resumed_by == PTRACE_SINGLESTEP && get_registers(thread, &registers) && is_in_syscall(&registers))
    system_call_epoch++;
}

static struct thread *handle_stop(pid_t tid, int status) {
  int event = status >> 16;
  if (event == PTRACE_EVENT_EXEC && tid == process_id) return handle_exec();
  struct thread *thread = thread_find(tid);
  if (event == PTRACE_EVENT_EXEC && thread && thread->is_vfork_child) {
    vfork_end(thread);
    return NULL;
  }
  if (event == PTRACE_EVENT_EXIT || event == PTRACE_EVENT_EXEC) {
    if (thread && event == PTRACE_EVENT_EXIT) {
      thread->has_registers = false;
      child_left_behind(thread);
    }
    /* An exec here is that of a process which only shared our memory, and now has its own. */
    if (thread) thread_remove(thread);
    trace(event == PTRACE_EVENT_EXIT ? PTRACE_CONT : PTRACE_DETACH, tid, 0, 0);
    return NULL;
  }
  if (!thread) {
    child_arrived_early(tid);
    return NULL;
  }
  bool is_at_call = WSTOPSIG(status) == SYSCALL_STOP, in_kernel = is_at_call || (event && event != PTRACE_EVENT_STOP);
  thread_set_state(thread, in_kernel ? THREAD_IN_KERNEL : THREAD_STOPPED);
  note_stepped_call(thread);
  if (!is_at_call || thread->in_call) interrupted_call_settle(thread);
  if (is_at_call) return handle_system_call(thread);
  if (event == PTRACE_EVENT_STOP) handle_interrupt(thread, status);
  else if (event) child_created(thread);
  else handle_signal(thread);
  return thread->state == THREAD_RUNNING ? NULL : thread;
}

/* `wanted` is a thread's id, or -1 for any. */
static bool handle_status_of(pid_t wanted, bool wait, struct thread **stopped) {
  int status;
  pid_t tid;
  *stopped = NULL;
  do tid = waitpid(wanted, &status, __WALL | (wait ? 0 : WNOHANG));
  while (tid < 0 && errno == EINTR);
  if (tid < 0 && (wait || errno != ECHILD)) die("waitpid");
  if (tid <= 0) return false;
  if (!thread_find(tid) && history_claims_status(tid, status)) return true;
  if (WIFSTOPPED(status)) *stopped = handle_stop(tid, status);
  else handle_exit(tid, status);
  return true;
}

bool handle_next_status(bool wait, struct thread **stopped) { return handle_status_of(-1, wait, stopped); }

bool handle_likely_status(pid_t tid, struct thread **stopped) {
  enum { THREADS_PER_TRY = 16 };
  for (size_t tries = tid ? (thread_count + history_length()) / THREADS_PER_TRY : 0; tries > 0; tries--) {
    if (handle_status_of(tid, false, stopped)) return true;
  }
  return handle_next_status(false, stopped);
}

struct thread *await_stop(pid_t tid) {
  struct thread *thread, *any;
  while ((thread = thread_find(tid)) && thread->state == THREAD_RUNNING) handle_next_status(true, &any);
  return thread;
}

static bool can_leave_kernel(struct thread *thread) {
  return thread->state == THREAD_IN_KERNEL && !thread->vfork_child;
}

/* The interrupt takes hold as soon as the system call is over, before any user code. */
static void leave_kernel(struct thread *thread) {
  if (!can_leave_kernel(thread)) return;
  thread_interrupt(thread);
  thread_resume(thread, thread->resumed_by, 0);
}

struct thread *halt_one(struct thread *thread) {
  if (thread->state == THREAD_RUNNING) thread_interrupt(thread);
  while ((thread = await_stop(thread->tid)) && can_leave_kernel(thread)) leave_kernel(thread);
  return thread;
}

struct thread *halt_alone(struct thread *thread) {
  pid_t tid = thread->tid;
  if (thread->state == THREAD_RUNNING) thread_interrupt(thread);
  for (struct thread *any; (thread = thread_find(tid)) && thread->state == THREAD_RUNNING;)
    handle_status_of(tid, true, &any);
  return thread;
}

static bool is_any(struct thread *thread) { return thread != NULL; }
static bool is_in_user_code(struct thread *thread) { return !thread->in_call || thread->call_is_put_off; }
static bool runs_user_code(struct thread *thread) { return thread->state == THREAD_RUNNING && is_in_user_code(thread); }

static void interrupt(bool (*is_wanted)(struct thread *)) {
  for (size_t i = 0; i < thread_count; i++) {
    if (!is_wanted(threads[i])) continue;
    if (threads[i]->state == THREAD_RUNNING) thread_interrupt(threads[i]);
    else leave_kernel(threads[i]);
  }
}

void halt_all(void) {
  struct thread *stopped;
  interrupt(is_any);
  /* With many threads, asking for each by its id is quicker. We must not wait here, since the kernel reports a dead
   * main thread last. */
  for (size_t i = 0; i < thread_count && running_count > 1; i++) {
    if (threads[i]->state == THREAD_RUNNING && handle_status_of(threads[i]->tid, false, &stopped) && stopped)
      leave_kernel(stopped);
  }
  while (running_count > 0) {
    handle_next_status(true, &stopped);
    if (stopped) leave_kernel(stopped);
  }
  /* A vfork child has ended meanwhile, so its parent can now leave the kernel. */
  if (first_thread(can_leave_kernel)) halt_all();
}

void halt_user_code(void) {
  interrupt(is_in_user_code);
  for (struct thread *stopped; running_count > 0 && first_thread(runs_user_code);) {
    handle_next_status(true, &stopped);
    if (stopped && is_in_user_code(stopped)) leave_kernel(stopped);
  }
}
