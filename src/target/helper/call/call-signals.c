#include "call-signals.h"

#include <sys/syscall.h>

#include "../process/memory.h"
#include "../run/signals.h"
#include "../run/single-step.h"

enum { LAST_SIGNAL = 64 };

/* The kernel's `struct sigaction`. */
struct action {
  uint64_t handler, flags, restorer, mask;
};

/* Four sets of signals: the thread's own mask, those that we keep blocked, those that we must send again, and those
 * whose handlers the function has replaced. */
static uint64_t own_mask, held, put_aside, replaced;
static struct action old_actions[LAST_SIGNAL + 1];
/* Whether we have given the present rt_sigaction a place for the old action, which the function did not ask for. */
static bool has_lent_room;

/* `abort` would remove the handler of SIGABRT if its signal did not arrive. */
static const uint64_t NEVER_BLOCKED = FAULTS | SIGNAL_BIT(SIGABRT);

/* We block only the signals that have arrived, since a thread or a child that the function starts inherits the mask. */
static void hold(const struct thread *thread) {
  set_signal_mask(thread, (get_signal_mask(thread) | held) & ~NEVER_BLOCKED);
}

static uint64_t room_for_action(const struct registers *registers) {
  return registers_sp(registers) - RED_ZONE - sizeof(struct action);
}

void call_signals_begin(struct thread *thread) {
  own_mask = get_signal_mask(thread);
  held = pending_signals(thread);
  hold(thread);
  put_aside = replaced = 0;
  has_lent_room = false;
}

static void follow_sigaction(struct thread *thread, struct registers *call) {
  uint64_t signal = (uint32_t)syscall_argument(call, 0), old_action = syscall_argument(call, 2);
  if (signal < 1 || signal > LAST_SIGNAL || !syscall_argument(call, 1) || replaced & SIGNAL_BIT(signal)) return;
  if (thread->in_call) {
    has_lent_room = !old_action;
    if (has_lent_room) syscall_set_argument(call, 2, room_for_action(call));
  } else {
    if (syscall_result(call) == 0 && memory_read_all(old_action, &old_actions[signal], sizeof *old_actions))
      replaced |= SIGNAL_BIT(signal);
    if (has_lent_room) syscall_set_argument(call, 2, 0);
    has_lent_room = false;
  }
  set_registers(thread, call);
}

void call_signals_follow(struct thread *thread) {
  struct registers call;
  if (!get_registers(thread, &call)) return;
  if (syscall_number(&call) == SYS_rt_sigaction) follow_sigaction(thread, &call);
  if (!thread->in_call) hold(thread);
}

bool call_signals_is_crash(struct thread *thread) {
  siginfo_t *signal = &thread->signal;
  uint64_t bit = SIGNAL_BIT(signal->si_signo);
  if (is_fault(signal) || (signal->si_code == SI_TKILL && NEVER_BLOCKED & bit)) return true;
  if (bit & (NEVER_BLOCKED | SIGNAL_BIT(SIGSTOP))) {
    put_aside |= bit;
    signal->si_signo = 0;
  } else {
    held |= bit;
    hold(thread);
  }
  return false;
}

static struct thread *restore_action(struct thread *thread, int signal) {
  struct registers registers;
  uint64_t result;
  if (!get_registers(thread, &registers)) return NULL;
  uint64_t room = room_for_action(&registers);
  if (!memory_write(room, &old_actions[signal], sizeof *old_actions)) return thread;
  return inject_system_call(thread, (uint64_t[7]){SYS_rt_sigaction, (uint64_t)signal, room, 0, sizeof own_mask},
                            &result);
}

void call_signals_end(struct thread *thread, bool was_abandoned) {
  set_signal_mask(thread, own_mask);
  for (int signal = 1; signal <= LAST_SIGNAL && thread; signal++) {
    if (was_abandoned && replaced & SIGNAL_BIT(signal)) thread = restore_action(thread, signal);
  }
  for (int signal = 1; signal <= LAST_SIGNAL; signal++) {
    if (put_aside & SIGNAL_BIT(signal)) send_again(signal);
  }
}
