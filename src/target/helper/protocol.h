/* What the helper and the engine say to each other. ../protocol.ts is the other half.
 *
 * A message is a u32 length, a u8 kind, and that kind's fields. Numbers are little-endian; a text is a u32 length and
 * its bytes. Every request gets one reply, in order. Events come in between, at any time. */
#pragma once

enum { PROTOCOL_VERSION = 1, LARGEST_MESSAGE = 64 << 20 };

enum request {
  REQUEST_LAUNCH = 1,     /* text path, text cwd, texts argv, texts env, 3 x (u8 stream_mode, text path) -> u32 pid */
  REQUEST_READ_MEMORY,    /* u64 address, u32 length -> as many bytes as are readable */
  REQUEST_WRITE_MEMORY,   /* u64 address, bytes */
  REQUEST_GET_REGISTERS,  /* u32 tid, u32 regset -> bytes */
  REQUEST_SET_REGISTERS,  /* u32 tid, u32 regset, bytes */
  REQUEST_INSERT_TRAP,    /* u64 address */
  REQUEST_REMOVE_TRAP,    /* u64 address */
  REQUEST_RESUME,         /* the fields of struct plan, in order */
  REQUEST_INTERRUPT,      /* nothing */
  REQUEST_DISCARD_SIGNAL, /* u32 tid */
  REQUEST_PASS_SIGNALS,   /* u64 mask, with bit n-1 for signal n */
  REQUEST_READ_PROC,      /* text name under /proc/PID -> the file's bytes, or the link's target */
  REQUEST_SYSTEM_CALL,    /* u32 tid, u64 scratch code address, u64 number, 6 x u64 -> u64 result */
  REQUEST_KILL,           /* nothing */
  REQUEST_CALL,           /* u32 tid, the fields of struct call -> u8 call_outcome, u32 signal, u32 si_code, u64 address,
                             both register sets */
};

enum message {
  REPLY_DONE = 0,       /* the request's result */
  REPLY_FAILED = 1,     /* u32 errno, text step that failed */
  EVENT_HELLO = 0x80,   /* u32 version */
  EVENT_OUTPUT,         /* u8 descriptor, bytes */
  EVENT_THREAD_STARTED, /* u32 tid */
  EVENT_THREAD_EXITED,  /* u32 tid */
  EVENT_STOPPED,        /* for each thread with news: u32 tid, u8 news, u32 signal, u32 si_code, u64 address */
  EVENT_EXITED,         /* u32 exit code, u32 signal */
};

enum call_outcome { CALL_RETURNED, CALL_SIGNALLED, CALL_TIMED_OUT, CALL_ENDED };

enum stream_mode { STREAM_CAPTURE, STREAM_INHERIT, STREAM_FILE };

/* Why a thread is worth the engine's attention. */
enum news {
  NEWS_NONE,
  NEWS_TRAP,         /* It stands at one of our traps, whose instruction has not run. */
  NEWS_STEP,         /* It left the range, or used up the budget. */
  NEWS_SIGNAL,       /* It is about to receive a signal that is not passed silently. */
  NEWS_STEP_BLOCKED, /* It cannot be stepped until it has run freely through a signal's handler. */
  NEWS_EXEC,
};
