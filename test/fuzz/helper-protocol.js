// Random requests to a helper that is built with AddressSanitizer and UndefinedBehaviorSanitizer.
//
// Process ids and paths are never random: a request names only the one program that its own helper launched, or a file
// in the fuzzer's folder. That program gives up all system calls that reach outside it before it is sent anything.
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, symlinkSync } = require('node:fs');
const { join } = require('node:path');
const fc = require('fast-check');
const { helperSources } = require('../../scripts/helper-sources');
const { compile } = require('../support/fixtures');
const { number } = require('./edits');

const SANITIZED = ['-std=gnu11', '-D_GNU_SOURCE', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
const [LAUNCH, GET_REGISTERS, RESUME] = [1, 4, 8];
const [FIRST_EVENT, OUTPUT, STOPPED] = [0x80, 0x81, 0x84];
const [REGISTER_COUNT, FLOATING_SIZE] = [27, 512];
const LONGEST_SILENCE_MS = 60_000;

const unsigned = (size) => (value) => Buffer.from(BigUint64Array.of(BigInt(value)).buffer, 0, size);
const [u8, u32, u64] = [1, 4, 8].map(unsigned);
const text = (string) => Buffer.concat([u32(Buffer.byteLength(string)), Buffer.from(string)]);
const launchOf = (path, cwd) =>
  Buffer.concat([
    text(path),
    text(cwd),
    u32(1),
    text(path),
    u32(0),
    u32(0),
    ...[0, 1, 2].flatMap(() => [u8(0), text('')]),
  ]);

// A field is a function from what is known of the running program to its bytes.
const fixed = (values, encode) => values.map((value) => () => encode(value));
const among = (encode, ...values) => fixed(fc.constantFrom(...values), encode);
const [any32, any64] = [u32, u64].map((encode) => fixed(number, encode));
const bytes = fixed(fc.uint8Array({ maxLength: 40 }), Buffer.from);
const small = fixed(fc.nat(16), u32);
const length = fc.oneof(small, small, among(u32, 4096, 9000), any32);
const nobody = among(u32, 0);
const ownProcess = fc.constant(({ pid }) => u32(pid));
const thread = fc.oneof(
  nobody,
  ownProcess,
  fc.constant(({ worker }) => u32(worker)),
);
const near = (place, offsets) => offsets.map((offset) => (known) => u64(known[place] + BigInt(offset)));
const code = near('code', fc.constantFrom(0, 0, 0, 1, 4));
const data = near('data', fc.constantFrom(0, 0, 1, 8, 4090, -4096));
const address = fc.oneof(code, data, any64);
const registers = fc
  .array(fc.tuple(fc.nat(REGISTER_COUNT - 1), address), { maxLength: 3 })
  .map((changes) => (known) => {
    const set = Buffer.from(known.registers);
    for (const [index, value] of changes) value(known).copy(set, index * 8);
    return set;
  });
const operation = fc.oneof(
  number.map((value) => [0, ...u64(value)]),
  fc.tuple(fc.constantFrom(1, 2, 6, 7, 8, 9, 10, 11), fc.nat(70)),
  fc.tuple(fc.constantFrom(4, 5, 12), fc.nat(12)).map(([jump, distance]) => [jump, ...u32(distance)]),
  fc.tuple(fc.integer({ min: 13, max: 41 })),
);
const condition = fixed(fc.array(operation), (operations) => Buffer.from(operations.flat()));
const ownFile = fc.constantFrom('', 'absent').map(
  (name) =>
    ({ folder }) =>
      text(join(folder, name)),
);

/** By the numbers of `enum request`. */
const FIELDS = {
  0: [bytes],
  1: [fc.constant(({ folder }) => launchOf(join(folder, 'absent'), folder))],
  2: [address, length],
  3: [address, bytes],
  4: [thread, fc.oneof(among(u32, 1, 2, 0x202), any32)],
  5: [thread, among(u32, 1, 1, 2, 0x202), fc.oneof(registers, bytes)],
  6: [fc.oneof(code, address), small],
  7: [address],
  8: [thread, thread, address, address, address, small, address],
  9: [],
  10: [thread],
  11: [any64, any64],
  12: [among(text, 'maps', 'auxv', 'exe', 'task', '', 'x'.repeat(5000))],
  13: [among(u64, 0, 1, 4096, 1n << 62n)],
  14: [],
  15: [thread, address, small, registers, among(Buffer.alloc, FLOATING_SIZE)],
  16: [nobody],
  17: [small],
  18: [fc.oneof(ownProcess, nobody), fixed(fc.nat(70), u32)],
  19: [],
  20: [code, among(u64, 0, 0, 3, -1), fc.oneof(among(u64, 0), address), small, small, condition],
  21: [address],
  22: [small, fc.oneof(data, address), length, small, small],
  23: [small],
  24: [
    fc.oneof(
      ownFile,
      fc.constant(({ program }) => text(program)),
    ),
    any64,
    length,
  ],
  25: [],
  26: [fc.oneof(code, address)],
  // Never with the flag by which the helper would stop its parent.
  27: [any64, any64],
  28: [fixed(fc.nat(70), u32)],
  29: [nobody, bytes],
  30: [code, bytes],
  255: [bytes],
};

/** Killing and detaching leave little to test, and running is where the other requests take effect. */
const WEIGHTS = { 6: 12, 8: 16, 14: 1, 17: 1, 20: 12 };

/** A request may be cut short, which leaves a field either whole or unread. */
const request = fc.oneof(
  ...Object.entries(FIELDS).map(([kind, fields]) => ({
    weight: WEIGHTS[kind] ?? 4,
    arbitrary: fc.record({ kind: fc.constant(Number(kind)), fields: fc.tuple(...fields), cut: fc.nat(200) }),
  })),
);

async function* messagesOf(stream) {
  let waiting = Buffer.alloc(0);
  for await (const chunk of stream) {
    waiting = Buffer.concat([waiting, chunk]);
    for (
      let end;
      waiting.length >= 4 && waiting.length >= (end = 4 + waiting.readUInt32LE());
      waiting = waiting.subarray(end)
    )
      yield { kind: waiting[4], body: waiting.subarray(5, end) };
  }
}

async function converse(child, known, requests) {
  const messages = messagesOf(child.stdout);
  const next = async (isWanted) => {
    for (;;) {
      const { value } = await messages.next();
      assert.ok(value, 'The helper ended without a reply.');
      if (value.kind === OUTPUT) known.printed += value.body.subarray(1);
      if (isWanted(value.kind)) return value.body;
    }
  };
  const ask = (kind, body) => {
    child.stdin.write(Buffer.concat([u32(body.length + 1), u8(kind), body]));
    return next((reply) => reply < FIRST_EVENT);
  };
  known.pid = (await ask(LAUNCH, launchOf(known.program, known.folder))).readUInt32LE();
  await ask(RESUME, Buffer.alloc(36));
  await next((kind) => kind === STOPPED);
  assert.match(known.printed, /^confined /);
  [known.worker, known.code, known.data] = known.printed.trim().split(' ').slice(1).map(BigInt);
  known.registers = await ask(GET_REGISTERS, Buffer.concat([u32(known.pid), u32(1)]));
  for (const { kind, fields, cut } of requests) {
    const body = Buffer.concat(fields.map((field) => field(known)));
    await ask(kind, cut < 20 ? body.subarray(0, cut) : body);
  }
  child.stdin.end();
  for await (const { kind } of messages) assert.ok(kind >= FIRST_EVENT, 'A request got two replies.');
}

/** Every request gets one reply, the sanitizers find nothing, and the helper ends when its stream does. */
function helperProtocol(folder) {
  const helper = compile(helperSources(), { flags: SANITIZED });
  const program = compile('fuzz/confined.c', { flags: ['-static'] });
  return fc.asyncProperty(fc.array(request, { maxLength: 60, size: 'max' }), async (requests) => {
    // A visiting helper removes the name that it was started by, and its folder.
    const home = mkdtempSync(join(folder, 'visit-'));
    symlinkSync(helper, join(home, 'helper'));
    const child = spawn(join(home, 'helper'), ['visit', home], { timeout: LONGEST_SILENCE_MS, killSignal: 'SIGKILL' });
    const closed = once(child, 'close');
    let complaints = '';
    child.stderr.on('data', (chunk) => (complaints += chunk));
    child.stdin.on('error', () => undefined);
    const failure = await converse(child, { program, folder, printed: '' }, requests).catch((error) => error);
    if (failure) child.kill('SIGKILL');
    child.stdout.destroy();
    const [status] = await closed;
    assert.equal(complaints, '');
    assert.ifError(failure);
    assert.equal(status, 0);
  });
}

module.exports = { helperProtocol };
