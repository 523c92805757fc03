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
enum { RED_ZONE = 128, MOST_PIECES = 1024, LARGEST_TRANSFER = 0x7ffff000, MEMORY_DEVICES = 1 };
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
static int64_t socket_timeout(pid_t tid, const struct user_regs_struct *registers) {
  struct timeval time = {0};
  socklen_t size = sizeof time;
  int process = (int)syscall(PIDFD_OPEN, (pid_t)proc_status(tid, "Tgid", 10), 0);
  int socket = process < 0 ? -1 : (int)syscall(PIDFD_GETFD, process, (int)registers->rdi, 0);
  bool is_known = socket >= 0 && getsockopt(socket, SOL_SOCKET, timeout_option(registers->orig_rax), &time, &size) == 0;
  if (socket >= 0) close_or_die(socket);
  if (process >= 0) close_or_die(process);
  return is_known && time.tv_sec < INT32_MAX ? time.tv_sec * SECOND + time.tv_usec * 1000 : 0;
}

/* Stores an argument where a signal's frame would go. Returns its address, or 0. */
static uint64_t store_below(uint64_t top, const void *bytes, size_t size) {
  uint64_t address = (top - size) / 16 * 16;
  return memory_write(address, bytes, size) ? address : 0;
}

/* The argument that holds a timeout, or NULL. It is a number of milliseconds, or else points to a timespec. */
static unsigned long long *timeout_argument(struct user_regs_struct *registers, bool *is_milliseconds) {
  uint64_t call = registers->orig_rax;
  *is_milliseconds = call == SYS_poll || call == SYS_epoll_wait || call == SYS_epoll_pwait;
  switch (call) {
    case SYS_nanosleep: return call_argument(registers, 0);
    case SYS_poll: case SYS_rt_sigtimedwait: return call_argument(registers, 2);
    case SYS_clock_nanosleep: return registers->rsi & TIMER_ABSTIME ? NULL : call_argument(registers, 2);
    case SYS_epoll_wait: case SYS_epoll_pwait: case EPOLL_PWAIT2: case SYS_semtimedop:
      return call_argument(registers, 3);
    case SYS_futex: return ((int)registers->rsi & FUTEX_CMD_MASK) == FUTEX_WAIT ? call_argument(registers, 3) : NULL;
    case SYS_io_getevents: return call_argument(registers, 4);
    default: return NULL;
  }
}

/* An interrupted sleep stores the time that is left of it, if the program has asked for that. */
static uint64_t address_of_time_left(const struct user_regs_struct *registers, uint64_t timeout) {
  if (registers->orig_rax == SYS_nanosleep && registers->rsi) return registers->rsi;
  return registers->orig_rax == SYS_clock_nanosleep && registers->r10 ? registers->r10 : timeout;
}

int64_t timeout_of(pid_t tid, struct user_regs_struct *registers) {
  bool is_milliseconds;
  struct timespec time;
  unsigned long long *argument = timeout_argument(registers, &is_milliseconds);
  if (!argument) return has_socket_timeout(registers->orig_rax) ? socket_timeout(tid, registers) : 0;
  if (is_milliseconds) return (int)*argument > 0 ? (int)*argument * MILLISECOND : 0;
  bool is_finite = memory_read_all(address_of_time_left(registers, *argument), &time, sizeof time) &&
                   time.tv_sec >= 0 && time.tv_sec < INT32_MAX;
  return is_finite ? time.tv_sec * SECOND + time.tv_nsec % SECOND : 0;
}

bool set_timeout(struct user_regs_struct *registers, int64_t nanoseconds) {
  bool is_milliseconds;
  unsigned long long *argument = timeout_argument(registers, &is_milliseconds);
  if (!argument) return true;
  if (nanoseconds < 0) nanoseconds = 0;
  struct timespec time = {nanoseconds / SECOND, nanoseconds % SECOND};
  if (is_milliseconds) *argument = (uint64_t)((nanoseconds + MILLISECOND - 1) / MILLISECOND);
  else *argument = store_below(registers->rsp - RED_ZONE, &time, sizeof time);
  return is_milliseconds || *argument;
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
static bool goes_on_with(pid_t tid, const struct user_regs_struct *registers) {
  char path[64];
  struct stat file;
  snprintf(path, sizeof path, "/proc/%d/fd/%d", tid, (int)registers->rdi);
  if (stat(path, &file) < 0) return false;
  if (registers->orig_rax == SYS_read) return S_ISCHR(file.st_mode) && major(file.st_rdev) == MEMORY_DEVICES;
  if (registers->orig_rax == SYS_recvfrom || registers->orig_rax == SYS_recvmsg) return is_stream_socket(path);
  return S_ISFIFO(file.st_mode) || S_ISSOCK(file.st_mode) || S_ISCHR(file.st_mode);
}

static bool waits_for_all(uint64_t flags) { return (flags & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL; }

bool is_partial_transfer(pid_t tid, struct user_regs_struct *registers) {
  uint64_t done = registers->rax;
  struct msghdr message;
  struct iovec piece;
  bool has_more;
  if (done == 0 || done >= LARGEST_TRANSFER) return false;
  switch (registers->orig_rax) {
    case SYS_getrandom: return done < registers->rsi;
    case SYS_read: case SYS_write: case SYS_sendto: has_more = done < registers->rdx; break;
    case SYS_recvfrom: has_more = done < registers->rdx && waits_for_all(registers->r10); break;
    case SYS_sendfile: has_more = done < registers->r10; break;
    case SYS_writev: case SYS_pwritev2: has_more = next_piece(registers->rsi, registers->rdx, done, &piece); break;
    case SYS_sendmsg: case SYS_recvmsg:
      /* A receiver that has room for control data cannot be resumed, since the room's length has been overwritten. */
      has_more = memory_read_all(registers->rsi, &message, sizeof message) &&
                 (registers->orig_rax == SYS_sendmsg || (waits_for_all(registers->rdx) && !message.msg_control)) &&
                 next_piece((uintptr_t)message.msg_iov, message.msg_iovlen, done, &piece);
      break;
    default: return false;
  }
  return has_more && goes_on_with(tid, registers);
}

/* A call with several pieces is resumed for one piece at a time, which needs little room on the stack. */
static uint64_t store_next_piece(const struct user_regs_struct *registers, uint64_t pieces, uint64_t count) {
  struct iovec piece;
  if (!next_piece(pieces, count, registers->rax, &piece)) return 0;
  return store_below(registers->rsp - RED_ZONE, &piece, sizeof piece);
}

/* The address and the control data went with the first byte. */
static uint64_t store_next_message(const struct user_regs_struct *registers) {
  struct msghdr message;
  if (!memory_read_all(registers->rsi, &message, sizeof message)) return 0;
  uint64_t piece = store_next_piece(registers, (uintptr_t)message.msg_iov, message.msg_iovlen);
  message = (struct msghdr){.msg_iov = (struct iovec *)(uintptr_t)piece, .msg_iovlen = 1};
  return piece ? store_below(piece, &message, sizeof message) : 0;
}

bool skip_transferred(struct user_regs_struct *registers) {
  uint64_t done = registers->rax;
  switch (registers->orig_rax) {
    case SYS_sendfile: registers->r10 -= done; return true;
    case SYS_sendmsg: case SYS_recvmsg: return (registers->rsi = store_next_message(registers)) != 0;
    case SYS_writev: case SYS_pwritev2:
      registers->rsi = store_next_piece(registers, registers->rsi, registers->rdx);
      registers->rdx = 1;
      return registers->rsi != 0;
    default: {
      int buffer = registers->orig_rax == SYS_getrandom ? 0 : 1;
      *call_argument(registers, buffer) += done;
      *call_argument(registers, buffer + 1) -= done;
      return true;
    }
  }
}
