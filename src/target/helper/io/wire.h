/* The byte stream to the engine: taking requests apart, and putting replies and events together. */
#pragma once

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "protocol.h"

/* The unread part of one request. Reading past its end yields zeros and sets `malformed`. */
struct reader {
  const uint8_t *next;
  size_t left;
  bool malformed;
};

void wire_open(const char *requests_path, const char *replies_path);
/* Takes standard input and output for itself, and leaves /dev/null in their place. */
void wire_open_standard(void);

/* Fills in the two descriptors to poll, for a request and for room to send. Returns the timeout for poll. */
int wire_poll_set(struct pollfd slots[2]);

/* Each returns false once the engine has gone. */
bool wire_receive(void);
bool wire_flush(void);

/* Whether much is waiting for the engine to read it. We stop reading the program's output meanwhile. */
bool wire_is_congested(void);

/* The next whole request. It is valid until the next wire_receive. */
bool wire_next_request(struct reader *request);

const uint8_t *take_bytes(struct reader *request, size_t count);
uint8_t take_u8(struct reader *request);
uint32_t take_u32(struct reader *request);
uint64_t take_u64(struct reader *request);
/* The caller frees these. */
char *take_text(struct reader *request);
char **take_texts(struct reader *request);
void free_texts(char **texts);

/* A message lasts until the next one begins, or until the next flush. */
void begin_message(enum message kind);
/* For a message that the engine does not wait for. It may be held back for a moment, so as not to wake the engine. */
void begin_unhurried_message(enum message kind);
void put_bytes(const void *bytes, size_t count);
void put_u8(uint8_t value);
void put_u32(uint32_t value);
void put_u64(uint64_t value);

/* Replies that `step` failed with the current errno. */
void reply_failure(const char *step);

/* A request's handler returns one of these two: NULL once it has begun its reply, or else the name of the step that
 * failed, with errno set. */
const char *reply_done(void);
const char *refuse(int code, const char *step);
