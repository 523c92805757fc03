// A large optimised program, with GDB as the oracle.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { newClient } = require('../support/client');
const { needs } = require('../support/tools');

const PYTHON = '/usr/bin/python3.11d';
const ARGS = ['-S', '-c', 'divmod(17, 5)'];

/** Prints each frame with its line and arguments. */
const SCRIPT = `
import json
frames, frame = [], gdb.newest_frame()
while frame:
    block = frame.block()
    while not block.function:
        block = block.superblock
    arguments = {}
    for symbol in block:
        if symbol.is_argument:
            value = symbol.value(frame)
            arguments[symbol.name] = None if value.is_optimized_out else int(value)
    if frame.type() != gdb.TAILCALL_FRAME:
        frames.append([frame.name(), frame.find_sal().line, arguments])
    frame = frame.older()
print("RESULT " + json.dumps(frames))`;

describe('python3.11d', () => {
  it("shows GDB's stack and arguments at a builtin", async function () {
    needs(this, PYTHON, 'gdb');
    // The same environment and streams put the stack and the heap at the same addresses.
    const environment = { PYTHONHASHSEED: '0', XDG_CACHE_HOME: process.env.XDG_CACHE_HOME };
    const commands = [
      `set exec-wrapper env -i ${Object.entries(environment)
        .map((pair) => pair.join('='))
        .join(' ')}`,
      'break builtin_divmod',
      `run ${ARGS.map((arg) => `'${arg}'`).join(' ')} </dev/null >/dev/null 2>&1`,
      `python exec(${JSON.stringify(SCRIPT)})`,
    ];
    const printed = execFileSync('gdb', ['-nx', '-batch', ...commands.flatMap((command) => ['-ex', command]), PYTHON], {
      encoding: 'utf8',
      stdio: 'pipe',
    });
    const theirs = JSON.parse(/^RESULT (.*)/m.exec(printed)[1]);

    const client = newClient(undefined, { env: environment });
    await client.start({ program: PYTHON, args: ARGS, stdio: Array(3).fill('/dev/null') }, () =>
      client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'builtin_divmod' }] }),
    );
    await client.stopped();
    const frames = await client.stack();
    assert.ok(frames.length > 10);
    assert.deepEqual(
      frames.map(({ name, line }) => [name, line]),
      theirs.map(([name, line]) => [name, line]),
    );
    for (const [level, [name, , values]] of theirs.entries()) {
      for (const [argument, value] of Object.entries(values).filter(([, known]) => known !== null)) {
        const ours = await client.evaluate(`(__int128)${argument}`, 'watch', frames[level]);
        assert.equal(Number(ours), value, `${argument} of ${name}: ${ours}`);
      }
    }
  });
});
