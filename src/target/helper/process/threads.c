#include "threads.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>

#include "../io/wire.h"
#include "../util.h"

struct thread **threads;
size_t thread_count;
size_t running_count;
uint64_t system_call_epoch;

static size_t position_of(pid_t tid) {
  size_t low = 0, high = thread_count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (threads[middle]->tid < tid) low = middle + 1;
    else high = middle;
  }
  return low;
}

struct thread *thread_find(pid_t tid) {
  size_t i = position_of(tid);
  return i < thread_count && threads[i]->tid == tid ? threads[i] : NULL;
}

struct thread *first_thread(bool (*test)(struct thread *)) {
  for (size_t i = 0; i < thread_count; i++) {
    if (test(threads[i])) return threads[i];
  }
  return NULL;
}

static struct thread *insert(pid_t tid) {
  struct thread *thread = resize(NULL, 1, sizeof *thread);
  *thread = (struct thread){.tid = tid, .state = THREAD_STOPPED, .resumed_by = PTRACE_CONT};
  size_t i = position_of(tid);
  threads = resize(threads, thread_count + 1, sizeof *threads);
  memmove(threads + i + 1, threads + i, (thread_count++ - i) * sizeof *threads);
  return threads[i] = thread;
}

struct thread *thread_add(pid_t tid) {
  begin_message(EVENT_THREAD_STARTED);
  put_u32((uint32_t)tid);
  return insert(tid);
}

struct thread *thread_add_vfork_child(pid_t tid) {
  struct thread *child = insert(tid);
  child->is_vfork_child = true;
  return child;
}

void thread_remove(struct thread *thread) {
  if (thread->is_vfork_child) {
    for (size_t i = 0; i < thread_count; i++) {
      if (threads[i]->vfork_child == thread->tid) threads[i]->vfork_child = 0;
    }
  } else {
    begin_message(EVENT_THREAD_EXITED);
    put_u32((uint32_t)thread->tid);
  }
  thread_set_state(thread, THREAD_STOPPED);
  size_t i = position_of(thread->tid);
  memmove(threads + i, threads + i + 1, (--thread_count - i) * sizeof *threads);
  free(thread);
}

void thread_set_state(struct thread *thread, enum thread_state state) {
  if (thread->state == THREAD_RUNNING) running_count--;
  if (state == THREAD_RUNNING) running_count++;
  thread->state = state;
}

bool check_ptrace(bool has_succeeded) {
  if (!has_succeeded && errno != ESRCH) die("ptrace");
  return has_succeeded;
}

bool trace(int request, pid_t tid, uintptr_t address, uintptr_t data) {
  return check_ptrace(ptrace(request, tid, address, data) >= 0);
}

bool get_registers(struct thread *thread, struct registers *registers) {
  if (!thread->has_registers) thread->has_registers = check_ptrace(registers_read(thread->tid, &thread->registers));
  if (thread->has_registers) *registers = thread->registers;
  return thread->has_registers;
}

bool set_registers(struct thread *thread, const struct registers *registers) {
  thread->registers = *registers;
  return thread->has_registers = check_ptrace(registers_write(thread->tid, registers));
}

uint64_t get_pc(struct thread *thread) {
  struct registers registers;
  return get_registers(thread, &registers) ? registers_pc(&registers) : 0;
}

bool is_usable(struct thread *thread) { return thread->state == THREAD_STOPPED; }

void thread_interrupt(struct thread *thread) { thread->is_interrupted = trace(PTRACE_INTERRUPT, thread->tid, 0, 0); }

void thread_resume(struct thread *thread, int request, int signal) {
  trace(request, thread->tid, 0, (uintptr_t)signal);
  if (request != PTRACE_SINGLESTEP) system_call_epoch++;
  thread->resumed_by = request;
  thread->has_registers = false;
  if (request != PTRACE_SYSCALL) thread->in_call = false;
  thread_set_state(thread, THREAD_RUNNING);
}

uint64_t get_signal_mask(const struct thread *thread) {
  uint64_t mask = 0;
  trace(PTRACE_GETSIGMASK, thread->tid, sizeof mask, (uintptr_t)&mask);
  return mask;
}

void set_signal_mask(const struct thread *thread, uint64_t mask) {
  trace(PTRACE_SETSIGMASK, thread->tid, sizeof mask, (uintptr_t)&mask);
}
