#include "syscall-arguments.h"

#include <linux/futex.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <sys/xattr.h>
#include <time.h>
#include <unistd.h>

#include "../process/memory.h"
#include "../process/proc.h"
#include "../util.h"

/* Older C libraries do not name these. */
enum { PIDFD_OPEN = 434, PIDFD_GETFD = 438, EPOLL_PWAIT2 = 441 };
enum { MOST_PIECES = 1024, LARGEST_TRANSFER = 0x7ffff000, MEMORY_DEVICES = 1, NO_ARGUMENT = -1 };
static const int64_t MILLISECOND = 1000000, SECOND = 1000000000;

/* The socket option that limits how long the call waits, or 0. */
static int timeout_option(uint64_t call) {
  switch (call) {
    case SYS_accept: case SYS_accept4: case SYS_recvfrom: case SYS_recvmsg: case SYS_recvmmsg: case SYS_read:
    case SYS_readv:
      return SO_RCVTIMEO;
    case SYS_sendto: case SYS_sendmsg: case SYS_sendmmsg: case SYS_write: case SYS_writev: return SO_SNDTIMEO;
    default: return 0;
  }
}

bool has_socket_timeout(uint64_t call) { return timeout_option(call) != 0; }

bool fails_after_stop(uint64_t call) {
  switch (call) {
    case SYS_epoll_wait: case SYS_epoll_pwait: case EPOLL_PWAIT2: case SYS_rt_sigtimedwait: case SYS_semop:
    case SYS_semtimedop: case SYS_io_getevents: case SYS_connect: case SYS_io_uring_enter:
      return true;
    default: return has_socket_timeout(call);
  }
}

/* Asks a copy of the program's descriptor, which Linux gives from version 5.6 on. */
static int64_t socket_timeout(pid_t tid, const struct registers *registers) {
  struct timeval time = {0};
  socklen_t size = sizeof time;
  int process = (int)syscall(PIDFD_OPEN, (pid_t)proc_status(tid, "Tgid", 10), 0);
  int socket = process < 0 ? -1 : (int)syscall(PIDFD_GETFD, process, (int)syscall_argument(registers, 0), 0);
  bool is_known =
      socket >= 0 && getsockopt(socket, SOL_SOCKET, timeout_option(syscall_number(registers)), &time, &size) == 0;
  if (socket >= 0) close_or_die(socket);
  if (process >= 0) close_or_die(process);
  return is_known && time.tv_sec < INT32_MAX ? time.tv_sec * SECOND + time.tv_usec * 1000 : 0;
}

/* Stores an argument where a signal's frame would go. Returns its address, or 0. */
static uint64_t store_below(uint64_t top, const void *bytes, size_t size) {
  uint64_t address = (top - size) / 16 * 16;
  return memory_write(address, bytes, size) ? address : 0;
}

/* Which argument holds the call's timeout, or NO_ARGUMENT. */
static int timeout_argument(const struct registers *registers) {
  uint64_t second = syscall_argument(registers, 1);
  switch (syscall_number(registers)) {
    case SYS_nanosleep: return 0;
    case SYS_poll: case SYS_rt_sigtimedwait: return 2;
    case SYS_clock_nanosleep: return second & TIMER_ABSTIME ? NO_ARGUMENT : 2;
    case SYS_epoll_wait: case SYS_epoll_pwait: case EPOLL_PWAIT2: case SYS_semtimedop: return 3;
    case SYS_futex: return ((int)second & FUTEX_CMD_MASK) == FUTEX_WAIT ? 3 : NO_ARGUMENT;
    case SYS_io_getevents: return 4;
    default: return NO_ARGUMENT;
  }
}

/* Whether the call's timeout is a number of milliseconds. Otherwise it is the address of a timespec. */
static bool takes_milliseconds(uint64_t call) {
  return call == SYS_poll || call == SYS_epoll_wait || call == SYS_epoll_pwait;
}

/* An interrupted sleep stores the time that is left of it, if the program has asked for that. */
static uint64_t address_of_time_left(const struct registers *registers, uint64_t timeout) {
  uint64_t call = syscall_number(registers), remainder = 0;
  if (call == SYS_nanosleep) remainder = syscall_argument(registers, 1);
  if (call == SYS_clock_nanosleep) remainder = syscall_argument(registers, 3);
  return remainder ? remainder : timeout;
}

int64_t timeout_of(pid_t tid, struct registers *registers) {
  struct timespec time;
  uint64_t call = syscall_number(registers);
  int index = timeout_argument(registers);
  if (index == NO_ARGUMENT) return has_socket_timeout(call) ? socket_timeout(tid, registers) : 0;
  uint64_t argument = syscall_argument(registers, index);
  if (takes_milliseconds(call)) return (int)argument > 0 ? (int)argument * MILLISECOND : 0;
  bool is_finite = memory_read_all(address_of_time_left(registers, argument), &time, sizeof time) &&
                   time.tv_sec >= 0 && time.tv_sec < INT32_MAX;
  return is_finite ? time.tv_sec * SECOND + time.tv_nsec % SECOND : 0;
}

bool set_timeout(struct registers *registers, int64_t nanoseconds) {
  int index = timeout_argument(registers);
  if (index == NO_ARGUMENT) return true;
  if (nanoseconds < 0) nanoseconds = 0;
  if (takes_milliseconds(syscall_number(registers))) {
    syscall_set_argument(registers, index, (uint64_t)((nanoseconds + MILLISECOND - 1) / MILLISECOND));
    return true;
  }
  struct timespec time = {nanoseconds / SECOND, nanoseconds % SECOND};
  uint64_t address = store_below(registers_sp(registers) - RED_ZONE, &time, sizeof time);
  syscall_set_argument(registers, index, address);
  return address != 0;
}

/* Finds what is left of the first of `count` pieces that the `done` bytes have not used up. */
static bool next_piece(uint64_t pieces, uint64_t count, uint64_t done, struct iovec *piece) {
  for (uint64_t i = 0; i < count && i < MOST_PIECES; i++) {
    if (!memory_read_all(pieces + i * sizeof *piece, piece, sizeof *piece)) return false;
    if (done < piece->iov_len) {
      *piece = (struct iovec){(void *)((uintptr_t)piece->iov_base + done), piece->iov_len - done};
      return true;
    }
    done -= piece->iov_len;
  }
  return false;
}

static bool is_stream_socket(const char *path) {
  char protocol[32] = "";
  if (getxattr(path, "system.sockprotoname", protocol, sizeof protocol - 1) < 0) return false;
  return strstr(protocol, "TCP") || strcmp(protocol, "UNIX-STREAM") == 0;
}

/* On a regular file, or for a datagram, a short count is the call's own answer. */
static bool goes_on_with(pid_t tid, const struct registers *registers) {
  char path[64];
  struct stat file;
  snprintf(path, sizeof path, "/proc/%d/fd/%d", tid, (int)syscall_argument(registers, 0));
  if (stat(path, &file) < 0) return false;
  uint64_t call = syscall_number(registers);
  if (call == SYS_read) return S_ISCHR(file.st_mode) && major(file.st_rdev) == MEMORY_DEVICES;
  if (call == SYS_recvfrom || call == SYS_recvmsg) return is_stream_socket(path);
  return S_ISFIFO(file.st_mode) || S_ISSOCK(file.st_mode) || S_ISCHR(file.st_mode);
}

static bool waits_for_all(uint64_t flags) { return (flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL; }

bool is_partial_transfer(pid_t tid, struct registers *registers) {
  uint64_t call = syscall_number(registers), done = (uint64_t)syscall_result(registers);
  uint64_t second = syscall_argument(registers, 1), third = syscall_argument(registers, 2);
  uint64_t fourth = syscall_argument(registers, 3);
  struct msghdr message;
  struct iovec piece;
  bool has_more;
  if (done == 0 || done >= LARGEST_TRANSFER) return false;
  switch (call) {
    case SYS_getrandom: return done < second;
    case SYS_read: case SYS_write: case SYS_sendto: has_more = done < third; break;
    case SYS_recvfrom: has_more = done < third && waits_for_all(fourth); break;
    case SYS_sendfile: has_more = done < fourth; break;
    case SYS_writev: case SYS_pwritev2: has_more = next_piece(second, third, done, &piece); break;
    case SYS_sendmsg: case SYS_recvmsg:
      /* A recvmsg with a buffer for control data cannot be resumed, since the kernel has overwritten its length. */
      has_more = memory_read_all(second, &message, sizeof message) &&
                 (call == SYS_sendmsg || (waits_for_all(third) && !message.msg_control)) &&
                 next_piece((uintptr_t)message.msg_iov, message.msg_iovlen, done, &piece);
      break;
    default: return false;
  }
  return has_more && goes_on_with(tid, registers);
}

/* A call with several pieces is resumed for one piece at a time, which needs little room on the stack. */
static uint64_t store_next_piece(const struct registers *registers, uint64_t pieces, uint64_t count) {
  struct iovec piece;
  if (!next_piece(pieces, count, (uint64_t)syscall_result(registers), &piece)) return 0;
  return store_below(registers_sp(registers) - RED_ZONE, &piece, sizeof piece);
}

/* The address and the control data went with the first byte. */
static uint64_t store_next_message(const struct registers *registers) {
  struct msghdr message;
  if (!memory_read_all(syscall_argument(registers, 1), &message, sizeof message)) return 0;
  uint64_t piece = store_next_piece(registers, (uintptr_t)message.msg_iov, message.msg_iovlen);
  message = (struct msghdr){.msg_iov = (struct iovec *)(uintptr_t)piece, .msg_iovlen = 1};
  return piece ? store_below(piece, &message, sizeof message) : 0;
}

static void add_to_argument(struct registers *registers, int index, int64_t amount) {
  syscall_set_argument(registers, index, syscall_argument(registers, index) + (uint64_t)amount);
}

bool skip_transferred(struct registers *registers) {
  uint64_t call = syscall_number(registers), stored;
  int64_t done = syscall_result(registers);
  switch (call) {
    case SYS_sendfile: add_to_argument(registers, 3, -done); return true;
    case SYS_sendmsg: case SYS_recvmsg:
      stored = store_next_message(registers);
      syscall_set_argument(registers, 1, stored);
      return stored != 0;
    case SYS_writev: case SYS_pwritev2:
      stored = store_next_piece(registers, syscall_argument(registers, 1), syscall_argument(registers, 2));
      syscall_set_argument(registers, 1, stored);
      syscall_set_argument(registers, 2, 1);
      return stored != 0;
    default: {
      int buffer = call == SYS_getrandom ? 0 : 1;
      add_to_argument(registers, buffer, done);
      add_to_argument(registers, buffer + 1, -done);
      return true;
    }
  }
}
