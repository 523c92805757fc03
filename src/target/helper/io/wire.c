#include "wire.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../util.h"

enum { CHUNK = 64 << 10, CONGESTED = 1 << 20, LONGEST_DELAY_MS = 10 };

/* Bytes from `start` to `end` are waiting. */
struct queue {
  uint8_t *bytes;
  size_t start, end, capacity;
};

static int requests, replies;
static struct queue inbox, outbox;
/* Where the length of the message under construction is. */
static size_t message_start;
/* When the outbox must be sent, in milliseconds. Threads start and exit in bursts, so we delay those events to send
 * several at once. */
static int64_t due;

static int64_t now(void) { return monotonic_ns() / 1000000; }

static void reserve(struct queue *queue, size_t count) {
  if (queue->end + count <= queue->capacity) return;
  queue->capacity = 2 * (queue->end + count);
  queue->bytes = resize(queue->bytes, queue->capacity, 1);
}

static void compact(struct queue *queue) {
  if (queue->start == 0) return;
  memmove(queue->bytes, queue->bytes + queue->start, queue->end - queue->start);
  queue->end -= queue->start;
  queue->start = 0;
}

void wire_open(const char *requests_path, const char *replies_path) {
  /* Our writes never block, so the two sides cannot deadlock by each waiting for the other to read. */
  requests = open(requests_path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  replies = open(replies_path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
  if (requests < 0 || replies < 0) die("connecting to the debugger");
}

static int take_over(int descriptor) {
  int moved = fcntl(descriptor, F_DUPFD_CLOEXEC, 3), nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
  if (moved < 0 || nothing < 0 || fcntl(moved, F_SETFL, O_NONBLOCK) < 0 || dup2(nothing, descriptor) < 0)
    die("connecting to the debugger");
  close_or_die(nothing);
  return moved;
}

void wire_open_standard(void) {
  requests = take_over(STDIN_FILENO);
  replies = take_over(STDOUT_FILENO);
}

int wire_poll_set(struct pollfd slots[2]) {
  int64_t delay = due ? due - now() : 0;
  slots[0] = (struct pollfd){.fd = requests, .events = POLLIN};
  slots[1] = (struct pollfd){.fd = replies, .events = outbox.start < outbox.end && delay <= 0 ? POLLOUT : 0};
  return delay > 0 ? (int)delay : -1;
}

bool wire_receive(void) {
  compact(&inbox);
  reserve(&inbox, CHUNK);
  ssize_t count = read(requests, inbox.bytes + inbox.end, CHUNK);
  if (count < 0) return errno == EAGAIN || errno == EINTR;
  inbox.end += (size_t)count;
  return count > 0;
}

bool wire_flush(void) {
  if (due && now() < due) return true;
  due = 0;
  while (outbox.start < outbox.end) {
    ssize_t count = write(replies, outbox.bytes + outbox.start, outbox.end - outbox.start);
    if (count < 0 && errno != EAGAIN && errno != EINTR) return false;
    if (count < 0) break;
    outbox.start += (size_t)count;
  }
  if (outbox.start >= outbox.end / 2) compact(&outbox);
  return true;
}

bool wire_is_congested(void) { return outbox.end - outbox.start > CONGESTED; }

bool wire_next_request(struct reader *request) {
  uint32_t length;
  size_t waiting = inbox.end - inbox.start;
  if (waiting < sizeof length) return false;
  memcpy(&length, inbox.bytes + inbox.start, sizeof length);
  if (length > LARGEST_MESSAGE) {
    errno = EMSGSIZE;
    die("reading a request");
  }
  if (waiting - sizeof length < length) return false;
  *request = (struct reader){.next = inbox.bytes + inbox.start + sizeof length, .left = length};
  inbox.start += sizeof length + length;
  return true;
}

const uint8_t *take_bytes(struct reader *request, size_t count) {
  if (count > request->left) {
    request->malformed = true;
    return NULL;
  }
  request->next += count;
  request->left -= count;
  return request->next - count;
}

static uint64_t take_number(struct reader *request, size_t size) {
  uint64_t value = 0;
  const uint8_t *bytes = take_bytes(request, size);
  if (bytes) memcpy(&value, bytes, size);
  return value;
}

uint8_t take_u8(struct reader *request) { return (uint8_t)take_number(request, 1); }
uint32_t take_u32(struct reader *request) { return (uint32_t)take_number(request, 4); }
uint64_t take_u64(struct reader *request) { return take_number(request, 8); }

char *take_text(struct reader *request) {
  size_t length = take_u32(request);
  const uint8_t *bytes = take_bytes(request, length);
  char *text = bytes ? strndup((const char *)bytes, length) : strdup("");
  if (!text) die("allocating memory");
  return text;
}

char **take_texts(struct reader *request) {
  size_t count = take_u32(request);
  if (count > request->left) {
    request->malformed = true;
    count = 0;
  }
  char **texts = resize(NULL, count + 1, sizeof *texts);
  for (size_t i = 0; i < count; i++) texts[i] = take_text(request);
  texts[count] = NULL;
  return texts;
}

void free_texts(char **texts) {
  for (char **text = texts; *text; text++) free(*text);
  free(texts);
}

static void begin(enum message kind, bool is_urgent) {
  if (is_urgent) due = 0;
  else if (outbox.start == outbox.end) due = now() + LONGEST_DELAY_MS;
  reserve(&outbox, sizeof(uint32_t));
  message_start = outbox.end;
  outbox.end += sizeof(uint32_t);
  put_u8((uint8_t)kind);
}

void begin_message(enum message kind) { begin(kind, kind != EVENT_THREAD_STARTED && kind != EVENT_THREAD_EXITED); }
void begin_unhurried_message(enum message kind) { begin(kind, false); }

void put_bytes(const void *bytes, size_t count) {
  reserve(&outbox, count);
  memcpy(outbox.bytes + outbox.end, bytes, count);
  outbox.end += count;
  uint32_t length = (uint32_t)(outbox.end - message_start - sizeof length);
  memcpy(outbox.bytes + message_start, &length, sizeof length);
}

void put_u8(uint8_t value) { put_bytes(&value, sizeof value); }
void put_u32(uint32_t value) { put_bytes(&value, sizeof value); }
void put_u64(uint64_t value) { put_bytes(&value, sizeof value); }

void reply_failure(const char *step) {
  uint32_t code = (uint32_t)errno;
  begin_message(REPLY_FAILED);
  put_u32(code);
  put_u32((uint32_t)strlen(step));
  put_bytes(step, strlen(step));
}

const char *reply_done(void) {
  begin_message(REPLY_DONE);
  return NULL;
}

const char *refuse(int code, const char *step) {
  errno = code;
  return step;
}
