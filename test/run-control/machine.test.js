const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { clientAt } = require('../support/client');
const { compile, fixture, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

describe('machine level', () => {
  it("disassembles before and after an address, with objdump's bytes, and with lines and names", async function () {
    needs(this, 'objdump');
    const client = await clientAt('shadow.c', 'inner');
    const memoryReference = client.frame.instructionPointerReference;
    const { instructions } = await client.request('disassemble', {
      memoryReference,
      instructionOffset: -30,
      instructionCount: 50,
    });
    assert.equal(instructions.length, 50);
    const here = instructions[30];
    assert.deepEqual(
      [here.address, here.symbol, here.line, here.location.path],
      [memoryReference, 'nest', lineOf('shadow.c', 'inner'), fixture('shadow.c')],
    );
    assert.ok(instructions.some(({ instruction }) => /^call 0x\w+ <printf@plt>$/.test(instruction)));
    const dump = execFileSync('objdump', ['-d', '--insn-width=15', compile('shadow.c')], { encoding: 'utf8' });
    const theirs = [...dump.matchAll(/^ +\w+:\t([^\t]+)/gm)].map(([, bytes]) => bytes.trim()).join('|');
    assert.ok(theirs.includes(instructions.map(({ instructionBytes }) => instructionBytes).join('|')));
  });

  it('fills a disassembly of unreadable memory with invalid entries', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const { instructions } = await client.request('disassemble', {
      memoryReference: '0x2',
      instructionOffset: -5,
      instructionCount: 9,
    });
    assert.deepEqual(
      instructions.map(({ presentationHint }) => presentationHint),
      Array(9).fill('invalid'),
    );
  });

  it('reads and writes memory, in which no trap shows', async () => {
    const client = await clientAt('shadow.c', 'outer');
    const read = (memoryReference, count) => client.request('readMemory', { memoryReference, count });
    const code = client.frame.instructionPointerReference;
    const { data } = await read(code, 16);
    assert.ok(readFileSync(compile('shadow.c')).includes(Buffer.from(data, 'base64')));
    await client.request('writeMemory', { memoryReference: code, data });
    const { memoryReference } = await client.request('evaluate', { expression: 'x', frameId: client.frame.id });
    await client.request('writeMemory', { memoryReference, data: Buffer.of(20).toString('base64') });
    assert.deepEqual(await read('0x0', 4), { address: '0x0', data: '', unreadableBytes: 4 });
    await assert.rejects(client.request('writeMemory', { memoryReference: '0x0', data }), /cannot be written/);
    assert.equal(await client.finish(), 26);
  });

  it('reads and writes SSE and AVX registers', async function () {
    if (!/\bavx\b/.test(readFileSync('/proc/cpuinfo', 'utf8'))) needs(this, 'a processor with AVX');
    const client = await clientAt('run-control/process.c', 'vectors', {}, { args: ['vectors'] });
    assert.equal(await client.evaluate('$xmm5'), '{1, 2}');
    await client.evaluate('$ymm5[3] = 9');
    await client.run('next');
    assert.equal(await client.evaluate('$ymm5'), '{1, 2, 3, 9}');
  });

  it('lists modules and sources', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const { modules } = await client.request('modules');
    assert.deepEqual([modules[0].path, modules[0].symbolStatus], [compile('shadow.c'), 'Symbols loaded']);
    assert.deepEqual(
      client.events('module').map(({ module }) => module.id),
      modules.map(({ id }) => id),
    );
    assert.ok(modules.some(({ name, isUserCode }) => name === 'libc.so.6' && !isUserCode));
    assert.ok((await client.request('loadedSources')).sources.some(({ path }) => path === fixture('shadow.c')));
  });

  it('cancels a request that waits', async () => {
    const client = await clientAt('shadow.c', 'inner');
    client.adapter.stdin.cork();
    const waiting = client.response('evaluate', { expression: 'total = 0', context: 'repl' });
    const cancel = client.request('cancel', { requestId: client.lastSeq });
    client.adapter.stdin.uncork();
    await cancel;
    assert.equal((await waiting).message, 'cancelled');
    assert.equal(await client.evaluate('total'), '10');
  });
});
