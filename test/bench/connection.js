// The benchmark's end of DAP. The tests' client checks and keeps every message and goes through Node's streams, which
// takes as long as a quick adapter needs to answer. This one does as little as it can, for every adapter alike.
const { execFileSync, spawn } = require('node:child_process');
const { EventEmitter, once } = require('node:events');
const { closeSync, constants, openSync, writeSync } = require('node:fs');
const { Socket } = require('node:net');
const { join } = require('node:path');
const { scratchFolder } = require('../support/fixtures');

const HEADER = 'Content-Length: ';

/** Both ends of a new pipe. Only the end that is ours does not block. */
function openPipe(ours) {
  const path = join(scratchFolder('pipe'), 'pipe');
  execFileSync('mkfifo', [path]);
  const holder = openSync(path, 'r+');
  const [near, far] = ours === 'reads' ? ['O_RDONLY', 'O_WRONLY'] : ['O_WRONLY', 'O_RDONLY'];
  const ends = { near: openSync(path, constants[near] | constants.O_NONBLOCK), far: openSync(path, constants[far]) };
  closeSync(holder);
  return ends;
}

/** Starts an adapter. It emits `event` with each event that the adapter sends. */
class Connection extends EventEmitter {
  /** What settles each unanswered request, by its number. */
  #unanswered = new Map();
  #seq = 0;
  #unread = Buffer.alloc(0);
  #requests = openPipe('writes');
  #overflow = new Socket({ fd: this.#requests.near, readable: false }).on('error', () => undefined);

  constructor(command, env) {
    super();
    const replies = openPipe('reads');
    const buffer = Buffer.allocUnsafeSlow(1 << 16);
    const onread = { buffer, callback: (count) => this.#receive(buffer.subarray(0, count)) };
    new Socket({ fd: replies.near, writable: false, onread }).resume().on('close', () => {
      for (const { reject } of this.#unanswered.values()) reject(new Error('The adapter ended before it answered.'));
    });
    this.spawnedAt = performance.now();
    this.adapter = spawn(command[0], command.slice(1), { stdio: [this.#requests.far, replies.far, 'inherit'], env });
    this.ended = once(this.adapter, 'close');
    closeSync(this.#requests.far);
    closeSync(replies.far);
  }

  /** Resolves with the response's body, and rejects with its message. */
  request(command, args) {
    const json = JSON.stringify({ seq: ++this.#seq, type: 'request', command, arguments: args });
    return new Promise((resolve, reject) => {
      this.#unanswered.set(this.#seq, { resolve, reject });
      this.#write(Buffer.from(`${HEADER}${Buffer.byteLength(json)}\r\n\r\n${json}`));
    });
  }

  async close() {
    this.#overflow.destroy();
    await this.ended;
  }

  /** What does not fit in the pipe now is left to a stream. */
  #write(bytes) {
    let written = 0;
    try {
      if (this.#overflow.writableLength === 0) written = writeSync(this.#requests.near, bytes);
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
    if (written < bytes.length) this.#overflow.write(bytes.subarray(written));
  }

  #receive(chunk) {
    const bytes = this.#unread.length ? Buffer.concat([this.#unread, chunk]) : chunk;
    let start = 0;
    for (let gap; (gap = bytes.indexOf('\r\n\r\n', start, 'latin1')) >= 0;) {
      const end = gap + 4 + Number(bytes.toString('latin1', start + HEADER.length, gap));
      if (end > bytes.length) break;
      this.#dispatch(JSON.parse(bytes.toString('utf8', gap + 4, end)));
      start = end;
    }
    // The socket reuses the chunk's memory, so what is left over must be copied.
    if (start < bytes.length || this.#unread.length) this.#unread = Buffer.from(bytes.subarray(start));
  }

  #dispatch(message) {
    if (message.type === 'event') return void this.emit('event', message);
    const { resolve, reject } = this.#unanswered.get(message.request_seq);
    this.#unanswered.delete(message.request_seq);
    if (message.success) resolve(message.body);
    else reject(new Error(message.message));
  }
}

module.exports = { Connection };
