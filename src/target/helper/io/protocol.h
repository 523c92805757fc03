/* The messages between the helper and the engine. The engine's half is src/target/ptrace/protocol.ts.
 *
 * A message is a u32 length, a u8 kind, and that kind's fields. Numbers are little-endian; a text is a u32 length and
 * its bytes. Every request gets one reply, in order. Events come in between, at any time. */
#pragma once

enum { PROTOCOL_VERSION = 2, LARGEST_MESSAGE = 64 << 20, PAGE = 4096 };
/* The size of a displaced-step buffer, whether it belongs to one trap or is the shared one. */
enum { BUFFER_SIZE = 32 };

enum request {
  REQUEST_LAUNCH = 1,      /* text path, text cwd, texts argv, texts env, u32 whether env only amends ours, 3 x
                              (u8 stream_mode, text path) -> u32 pid */
  REQUEST_READ_MEMORY,     /* u64 address, u32 length -> as many bytes as are readable */
  REQUEST_WRITE_MEMORY,    /* u64 address, bytes */
  REQUEST_GET_REGISTERS,   /* u32 tid, u32 regset -> bytes */
  REQUEST_SET_REGISTERS,   /* u32 tid, u32 regset, bytes */
  REQUEST_INSERT_TRAP,     /* u64 address, u32 whether it halts; for a trap that is there, only the latter changes */
  REQUEST_REMOVE_TRAP,     /* u64 address */
  REQUEST_RESUME,          /* the fields of struct plan, in order */
  REQUEST_INTERRUPT,       /* nothing */
  REQUEST_DISCARD_SIGNAL,  /* u32 tid */
  REQUEST_PASS_SIGNALS,    /* u64 mask of those to pass, with bit n-1 for signal n, u64 mask of those to discard */
  REQUEST_READ_PROC,       /* text name under /proc/PID -> the file's bytes, or the link's target */
  REQUEST_MAP,             /* u64 length -> u64 address of new memory for data */
  REQUEST_KILL,            /* nothing */
  REQUEST_CALL,            /* u32 tid, the fields of struct call -> u8 call_outcome, u32 signal, u32 si_code,
                              u64 address, both register sets */
  REQUEST_ATTACH,          /* u32 pid */
  REQUEST_DETACH,          /* u32 whether to go on waiting for the exit of a program that we launched */
  REQUEST_SEND_SIGNAL,     /* u32 pid, u32 signal */
  REQUEST_FOLLOW_FORKS,    /* nothing */
  REQUEST_SET_CONDITION,   /* u64 address of a trap, u64 hits to skip, u64 its displaced-step buffer or 0, u32 whether a
                              match halts, u32 whether to report when it is hot, the bytecode of a condition */
  REQUEST_CLEAR_CONDITION, /* u64 address */
  REQUEST_ADD_WATCH,       /* u32 id, u64 address, u32 length, u32 whether reads count, u32 whether a change halts
                              -> u8 whether pages are protected */
  REQUEST_REMOVE_WATCH,    /* u32 id */
  REQUEST_READ_FILE,       /* text path, u64 offset, u32 length -> u64 the file's size, bytes */
  REQUEST_HALT,            /* nothing; after a report that left some threads running, stops those and reports again */
  REQUEST_LEND_BUFFER,     /* u64 address of the shared step buffer */
  REQUEST_INHERIT,         /* u64 soft limit on open files or 0, u64 mask of ignored signals, u32 whether the helper's
                              parent stands in for the program; all for the next launch */
  REQUEST_TAKE_SIGNAL,     /* u32 signal -> u8 whether the helper itself has received it since it was last asked */
  REQUEST_RESCUE,          /* u32 pid, u32 count x the patches that another helper was given, then what that helper sent
                              in its EVENT_ALTERED messages */
  REQUEST_SET_PATCH,       /* u64 trap, u64 start, u64 area, u64 its size, u64 entry, u32 offset of the old count's
                              register, u32 length with the original and the replacement, u32 length with the code,
                              u32 count x struct saved_register, u32 count x struct patch_row */
  REQUEST_CHECKPOINT,      /* u32 id, u32 most checkpoints, u64 most bytes that they hold, u32 regsets to save */
  REQUEST_OPEN_CHECKPOINT, /* u32 id -> text of `maps`, then for each thread: u32 tid, text name, a text for each
                              regset */
  REQUEST_READ_CHECKPOINT, /* u32 id, u64 address, u32 length -> u8 gap, as many bytes as are readable */
  REQUEST_RELEASE_CHECKPOINT, /* u32 id */
};

enum message {
  REPLY_DONE = 0,       /* the request's result */
  REPLY_FAILED = 1,     /* u32 errno, text step that failed */
  EVENT_HELLO = 0x80,   /* u32 version */
  EVENT_OUTPUT,         /* u8 descriptor, bytes */
  EVENT_THREAD_STARTED, /* u32 tid */
  EVENT_THREAD_EXITED,  /* u32 tid */
  EVENT_STOPPED,        /* u8 whether all threads are stopped,
                           u32 count x (u32 tid, u8 stop_event, u32 signal, u32 si_code, u64 address,
                           struct registers), u8 length and the name of a lone thread, then
                           for each page that is sent ahead: u64 address, bytes */
  EVENT_EXITED,         /* u32 exit code, u32 signal */
  EVENT_SKIPPED,        /* u64 address of a trap, u64 how many hits have been skipped since the last such event */
  EVENT_WATCHED,        /* u32 id, u32 tid, u8 watch_cause, struct access, the bytes before, the bytes after */
  EVENT_WATCH_BLIND,    /* u32 tid that waits in a system call on a watched page while other threads run, or 0 if a
                           seccomp filter keeps us from protecting pages */
  EVENT_FORKED,         /* u32 pid of a child that waits, stopped, for another debugger */
  EVENT_ALTERED,        /* struct alteration; only for a process that we attached to: see rescue.h */
  EVENT_PATCHING,       /* u64 address of a trap, u8 patch_news */
  EVENT_CHECKPOINT_LOST, /* u32 id, u8 checkpoint_loss */
  EVENT_CHECKPOINT_COST, /* u32 microseconds of processor time that the last checkpoint took */
};

/* The first asks the engine for a patch. From PATCH_WATCHED on, each says why a patch is not armed. */
enum patch_news {
  PATCH_HOT,
  PATCH_RUNNING,
  PATCH_REMOVED,
  PATCH_WATCHED,
  PATCH_CROWDED,
  PATCH_CODE_CHANGED,
  PATCH_CONFINED,
  PATCH_NO_MEMORY,
  PATCH_JUMPED_INTO,
};

/* Why a checkpoint was not taken, or has been dropped. From LOSS_SECCOMP on, all the others have gone with it. */
enum checkpoint_loss {
  LOSS_NONE,
  LOSS_PASSING, /* It was the oldest, someone has killed its copy, or the moment did not allow one. */
  LOSS_TOO_LARGE,
  LOSS_SECCOMP,
  LOSS_PROCESS_LIMIT,
  LOSS_LITTLE_MEMORY,
  LOSS_NO_OVERCOMMIT,
  LOSS_UNDUMPABLE,
  LOSS_USERFAULTFD,
  LOSS_NAMESPACE,
  LOSS_ADOPTS_ORPHANS,
  LOSS_NO_FORK,
};

/* Why a read from a checkpoint has ended early. */
enum gap { GAP_UNREADABLE, GAP_NOT_KEPT, GAP_FILE_CHANGED };

enum call_outcome { CALL_RETURNED, CALL_SIGNALLED, CALL_TIMED_OUT, CALL_ENDED, CALL_CONFINED, CALL_REFUSED };

enum stream_mode { STREAM_CAPTURE, STREAM_INHERIT, STREAM_FILE, STREAM_APPEND };

/* Why a thread has stopped and waits for the engine. */
enum stop_event {
  STOP_NONE,
  STOP_TRAP,         /* It stands at one of our traps, whose instruction has not run. */
  STOP_STEP,         /* It has left the range that it was stepped through, or has used up its budget of steps. */
  STOP_SIGNAL,       /* It is about to receive a signal that is not passed silently. */
  STOP_STEP_BLOCKED, /* It cannot be stepped until it has run freely through a signal's handler. */
  STOP_EXEC,
  STOP_MATCH, /* As STOP_TRAP, and the trap's target-side condition was true. */
  STOP_HOT,   /* As STOP_TRAP. The condition has not been checked, so that the engine gets its turn to make a patch. */
};

enum watch_cause {
  WATCH_REGISTER, /* A debug register fired. */
  WATCH_FAULT,    /* An instruction touched memory at or just before the range. The engine knows how far it reached. */
  WATCH_SYSTEM_CALL, /* The bytes changed during this thread's system call. */
  WATCH_UNSEEN,      /* The bytes have changed, and we did not see what changed them. */
};

/* A condition is a program for a stack of 64-bit numbers. It holds if it leaves anything but zero. It encodes the tree
 * of src/arch/condition.ts, which says what each operation means. */
enum operation {
  OP_CONSTANT,       /* u64 */
  OP_REGISTER,       /* u8 index of a 64-bit word in struct registers */
  OP_FLOAT_REGISTER, /* u8 index of a 64-bit word in struct float_registers */
  OP_UNDECIDED,
  OP_JUMP,           /* u32 distance forward */
  OP_JUMP_IF_ZERO,   /* u32 distance forward */
  OP_COMPARE_MEMORY, /* u8 whether it ends at a null */
  OP_LOAD,           /* u8 size in bytes */
  OP_SIGN_EXTEND,    /* u8 width in bits */
  OP_ZERO_EXTEND,    /* u8 width in bits */
  OP_FITS_SIGNED,    /* u8 width in bits */
  OP_FITS_UNSIGNED,  /* u8 width in bits */
  OP_COMPARE_BYTES,  /* u32 length, bytes */
  OP_FLOAT_TO_DOUBLE,
  OP_DOUBLE_TO_FLOAT,
  OP_INTEGER_TO_DOUBLE,
  OP_DOUBLE_TO_INTEGER,
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_DIVIDE_UNSIGNED,
  OP_REMAINDER,
  OP_REMAINDER_UNSIGNED,
  OP_AND,
  OP_OR,
  OP_XOR,
  OP_SHIFT_LEFT,
  OP_SHIFT_RIGHT,
  OP_SHIFT_RIGHT_UNSIGNED,
  OP_EQUAL,
  OP_LESS,
  OP_LESS_UNSIGNED,
  OP_DOUBLE_EQUAL,
  OP_DOUBLE_LESS,
  OP_DOUBLE_AT_MOST,
  OP_DOUBLE_ADD,
  OP_DOUBLE_SUBTRACT,
  OP_DOUBLE_MULTIPLY,
  OP_DOUBLE_DIVIDE,
};
