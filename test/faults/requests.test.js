// Every request gets exactly one response, whatever it holds and whenever it comes.
const assert = require('node:assert/strict');
const { copyFileSync, rmSync } = require('node:fs');
const { join } = require('node:path');
const fc = require('fast-check');
const { clientAt, newClient } = require('../support/client');
const { compile, fixture, scratchFolder } = require('../support/fixtures');

const COMMANDS = `
  initialize launch attach configurationDone setBreakpoints setFunctionBreakpoints setInstructionBreakpoints
  setExceptionBreakpoints setDataBreakpoints dataBreakpointInfo breakpointLocations continue next stepIn stepOut
  stepInTargets gotoTargets goto pause threads stackTrace scopes variables setVariable setExpression evaluate completions
  exceptionInfo modules loadedSources source locations readMemory writeMemory disassemble cancel stepBack restartFrame
  constructor __proto__ nonsense`
  .trim()
  .split(/\s+/);

const FIELDS = `
  threadId frameId variablesReference source breakpoints name value expression line column start count levels startFrame
  memoryReference instructionCount instructionOffset offset data targetId filters text format bytes path pid lines`
  .trim()
  .split(/\s+/);

const { value: VALUE } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(null, true, -1, 0, 1, 2, 1.5, 1e12, '', 'x', '0x10', '{', fixture('shadow.c')),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom(...FIELDS), tie('value'), { maxKeys: 3 }),
  ),
}));

/** No `pid` is ever a process that the test did not start: an attach has no arguments that could be valid. */
const REQUEST = fc
  .tuple(
    fc.constantFrom(...COMMANDS),
    fc.oneof(VALUE, fc.dictionary(fc.constantFrom(...FIELDS), VALUE, { minKeys: 3, maxKeys: 14 })),
  )
  .map(([command, args]) => [command, /^(attach|launch)$/.test(command) ? { pid: 'none', program: 7 } : args]);

async function barrage(client, seed) {
  const first = client.lastSeq + 1;
  const responses = await Promise.all(
    fc.sample(REQUEST, { seed, numRuns: 1500 }).map(([command, args]) => client.response(command, args)),
  );
  await client.request('threads');
  const answered = client.messages.filter(({ type, request_seq: seq }) => type === 'response' && seq >= first);
  assert.equal(answered.length, responses.length + 1);
  for (const { success, message } of responses) assert.ok(success || message.length > 0);
}

describe('requests of any shape', () => {
  it('are each answered once before a launch', () => barrage(newClient(), 1));

  it('are each answered once at a stop', async () => barrage(await clientAt('shadow.c', 'inner'), 2));

  it('are each answered once while the program runs', async () => {
    const client = newClient();
    await client.start({ program: compile('run-control/loop.c'), args: ['spin'] });
    await barrage(client, 3);
  });

  it('are each answered once after the exit', async () => {
    const client = await clientAt('shadow.c', 'inner');
    await client.finish();
    await barrage(client, 4);
  });

  it('go on being answered after a message that is not JSON', async () => {
    const client = await clientAt('shadow.c', 'inner');
    client.adapter.stdin.write('Content-Length: 5\r\n\r\n{"a":Content-Length: 4\r\n\r\nnull');
    assert.equal(await client.evaluate('depth'), '6');
  });

  it('are answered when they are sent without waiting for the launch', async () => {
    const client = newClient();
    const sent = [
      client.initialize(),
      client.request('launch', { program: compile('shadow.c') }),
      client.breakAt('shadow.c', 'inner'),
      client.request('configurationDone'),
    ];
    await Promise.all(sent);
    assert.equal((await client.stopped()).frame.name, 'nest');
  });
});

describe('a program that is rebuilt during its session', () => {
  it('goes on as the build that was started, until a restart', async () => {
    const program = join(scratchFolder(), 'program');
    copyFileSync(compile('shadow.c'), program);
    const client = newClient();
    await client.start({ program, stopOnEntry: true });
    await client.stopped();
    rmSync(program);
    copyFileSync(compile('threads.c'), program);
    await client.breakAt('shadow.c', 'middle');
    await client.run('continue');
    assert.deepEqual([await client.evaluate('x'), await client.evaluate('total')], ['2.5', '10']);
    await client.request('restart');
    await client.stopped();
    assert.equal(await client.evaluate('mine'), '-1');
  });
});
