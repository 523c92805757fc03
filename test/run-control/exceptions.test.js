const assert = require('node:assert/strict');
const { newClient } = require('../support/client');
const { compile, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

const CPP = 'run-control/exceptions.cpp';
const RUST = 'run-control/panic.rs';

/** The type and message of each exception, the line that is presented for the first, and the exit code. */
async function exceptionsOf(program, filter) {
  const client = newClient();
  const seen = [];
  let line;
  await client.start({ program }, () => client.request('setExceptionBreakpoints', { filters: [filter] }));
  for (;;) {
    const { event, reason, threadId, exitCode } = await client.event('stopped', 'exited');
    if (event === 'exited') return { seen, line, exitCode };
    assert.equal(reason, 'exception');
    const { details } = await client.request('exceptionInfo', { threadId });
    seen.push([details.typeName, details.message]);
    line ??= (await client.stack(threadId)).find(({ source }) => source && !source.presentationHint).line;
    await client.request('continue', { threadId });
  }
}

describe('exception filters', () => {
  const THROWN = [
    ['std::out_of_range', 'too far'],
    ['app::Failure', 'custom'],
    ['int', '42'],
    ['char const*', '"plain"'],
    ['std::out_of_range', 'too far'],
  ];
  const BUILDS = {
    'libstdc++': {},
    'libstdc++, static': { flags: ['-static'] },
    'libc++': { compiler: 'clang++-22', flags: ['-stdlib=libc++'] },
  };
  for (const [name, options] of Object.entries(BUILDS)) {
    for (const [filter, mark] of [
      ['cpp_throw', 'first'],
      ['cpp_catch', 'first-catch'],
    ]) {
      it(`${filter} gives each exception's type and message (${name})`, async function () {
        needs(this, options.compiler ?? 'g++');
        const { seen, line, exitCode } = await exceptionsOf(compile(CPP, options), filter);
        assert.deepEqual([seen, exitCode], [THROWN, 0]);
        if (!options.compiler || filter === 'cpp_throw') assert.equal(line, lineOf(CPP, mark));
      });
    }
  }

  it("rust_panic gives each panic's message, if it is text", async function () {
    needs(this, 'rustc');
    assert.deepEqual(await exceptionsOf(compile(RUST), 'rust_panic'), {
      seen: [
        ['panic', 'plain'],
        ['panic', undefined],
        ['panic', 'count is 1'],
      ],
      line: lineOf(RUST, 'plain'),
      exitCode: 101,
    });
  });

  it('rust_panic describes a message of several lines in one', async function () {
    needs(this, 'rustc');
    const client = newClient();
    await client.start({ program: compile('run-control/failed-assertion.rs') }, () =>
      client.request('setExceptionBreakpoints', { filters: ['rust_panic'] }),
    );
    const { description } = await client.event('stopped');
    assert.match(description, /^panic: .*the till is short\\n {2}left: 50\\n right: 45$/);
  });

  it('cpp_throw passes over a panic', async function () {
    needs(this, 'rustc');
    assert.deepEqual((await exceptionsOf(compile(RUST), 'cpp_throw')).seen, []);
  });
});
