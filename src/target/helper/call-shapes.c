#include "call-shapes.h"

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

#include "memory.h"

/* Older C libraries do not name this one. */
enum { EPOLL_PWAIT2 = 441 };
enum { RED_ZONE = 128, MOST_PIECES = 1024, LARGEST_TRANSFER = 0x7ffff000, MEMORY_DEVICES = 1 };
static const int64_t MILLISECOND = 1000000, SECOND = 1000000000;

bool fails_after_stop(uint64_t call) {
  switch (call) {
    case SYS_epoll_wait: case SYS_epoll_pwait: case EPOLL_PWAIT2: case SYS_rt_sigtimedwait: case SYS_semop:
    case SYS_semtimedop: case SYS_io_getevents: case SYS_accept: case SYS_accept4: case SYS_recvfrom: case SYS_recvmsg:
    case SYS_recvmmsg: case SYS_sendto: case SYS_sendmsg: case SYS_sendmmsg: case SYS_read: case SYS_readv:
    case SYS_write: case SYS_writev: case SYS_connect: case SYS_io_uring_enter:
      return true;
    default: return false;
  }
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

int64_t timeout_of(struct user_regs_struct *registers) {
  bool is_milliseconds;
  struct timespec time;
  unsigned long long *argument = timeout_argument(registers, &is_milliseconds);
  if (!argument) return 0;
  if (is_milliseconds) return (int)*argument > 0 ? (int)*argument * MILLISECOND : 0;
  bool is_finite = memory_read_all(*argument, &time, sizeof time) && time.tv_sec >= 0 && time.tv_sec < INT32_MAX;
  return is_finite ? time.tv_sec * SECOND + time.tv_nsec % SECOND : 0;
}

bool set_timeout(struct user_regs_struct *registers, int64_t nanoseconds) {
  bool is_milliseconds;
  unsigned long long *argument = timeout_argument(registers, &is_milliseconds);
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
  if (registers->orig_rax == SYS_recvfrom) return is_stream_socket(path);
  return S_ISFIFO(file.st_mode) || S_ISSOCK(file.st_mode) || S_ISCHR(file.st_mode);
}

bool is_partial_transfer(pid_t tid, struct user_regs_struct *registers) {
  uint64_t done = registers->rax;
  struct msghdr message;
  struct iovec piece;
  bool has_more;
  if (done == 0 || done >= LARGEST_TRANSFER) return false;
  switch (registers->orig_rax) {
    case SYS_getrandom: return done < registers->rsi;
    case SYS_read: case SYS_write: case SYS_sendto: has_more = done < registers->rdx; break;
    case SYS_recvfrom:
      has_more = done < registers->rdx && (registers->r10 & (MSG_WAITALL | MSG_PEEK)) == MSG_WAITALL;
      break;
    case SYS_sendfile: has_more = done < registers->r10; break;
    case SYS_writev: has_more = next_piece(registers->rsi, registers->rdx, done, &piece); break;
    case SYS_sendmsg:
      has_more = memory_read_all(registers->rsi, &message, sizeof message) &&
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
    case SYS_sendmsg: return (registers->rsi = store_next_message(registers)) != 0;
    case SYS_writev:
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
