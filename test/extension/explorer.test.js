// The requests behind the block explorer, the thread-local view and the hexadecimal toggle.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { clientAt, newClient } = require('../support/client');
const { compile, fixture, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

const PYTHON = '/usr/bin/python3.11d';

async function nodes(client, request, args) {
  return (await client.request(`scopewalk/${request}`, { frameId: client.frame.id, ...args })).nodes;
}

const children = (client, parent) => nodes(client, 'children', { id: parent?.id });

function hostClient() {
  const plugin = compile('editor/plugin.c', { flags: ['-shared', '-fPIC'], output: 'libplugin.so' });
  return clientAt('editor/host.c', 'loaded', {}, { args: [plugin] });
}

describe('block explorer', () => {
  it('leads from the module to the current block, with the value of each shadowed variable', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const chain = await nodes(client, 'currentBlocks');
    assert.deepEqual(
      chain.map(({ kind }) => kind),
      ['module', 'unit', 'global', 'static', 'function', 'lexical', 'lexical'],
    );
    assert.equal(chain.at(-1).source.endLine, lineOf('shadow.c', 'inner'));
    const seen = [];
    for (const block of chain.slice(-3)) {
      const { id, type, addrClass, value } = (await children(client, block)).find(({ name }) => name === 'x');
      const { expression } = await client.request('scopewalk/watchExpression', { id, frameId: client.frame.id });
      seen.push([type, addrClass, value, await client.evaluate(expression)]);
    }
    assert.deepEqual(seen, [
      ['int', 'computed', '1', '1'],
      ['double', 'computed', '2.5', '2.5'],
      ['const char *', 'computed', '"three"', '"three"'],
    ]);
  });

  it("gives the history of a row's own variable, whichever namesake the selected frame sees", async () => {
    const client = await clientAt('editor/namesakes.c', 'inner');
    const namesakesUnder = async (node) => {
      const found = node.name === 'count' ? [node] : [];
      for (const child of node.hasChildren ? await children(client, node) : [])
        found.push(...(await namesakesUnder(child)));
      return found;
    };
    const find = ({ id }) => client.request('scopewalk/findVariable', { id, frameId: client.frame.id });
    const rows = await namesakesUnder((await nodes(client, 'currentBlocks'))[0]);
    const seen = [];
    for (const row of rows) {
      const { values } = await client.request('scopewalk/valueHistory', await find(row));
      seen.push([row.source.line, values.at(-1).value]);
    }
    assert.deepEqual(Object.fromEntries(seen), { 2: '1', 5: '3', 9: '6', 14: '4', 17: '5' });
    await client.run('stepOut');
    await assert.rejects(find(rows.find(({ source }) => source.line === 9)), /count does not exist here/);
  });

  it('has no value for a variable whose block is not entered, or that is not declared yet', async () => {
    const client = await clientAt('shadow.c', 'early');
    const blocks = (await children(client, (await nodes(client, 'currentBlocks')).at(-2))).filter(
      ({ kind }) => kind === 'lexical',
    );
    assert.equal(blocks.length, 2);
    for (const block of blocks) {
      const [{ name, value }] = await children(client, block);
      assert.deepEqual([name, value], ['x', undefined]);
    }
  });

  for (const compiler of ['g++', 'clang++-22']) {
    it(`folds away what ${compiler} generated, and shows no library's variable inline`, async function () {
      needs(this, compiler);
      const client = await clientAt('editor/shop.cpp', 'here', { compiler });
      const chain = await nodes(client, 'currentBlocks');
      const [shown, folded] = [[], []];
      for (const block of chain.slice(3)) {
        for (const row of await children(client, block)) {
          if (row.name === 'Compiler-generated') folded.push(...(await children(client, row)));
          else if (row.kind !== 'group' && row.name) shown.push(row.name.replace(/\(.*/, ''));
        }
      }
      const written = shown.filter((name) => !name.startsWith('main::'));
      assert.deepEqual(written, ['shopName', 'serve', 'main', 'till', 'prices', 'total', 'price', 'total']);
      assert.equal(shown.length - written.length, 1, 'The lambda is listed.');
      assert.match(folded.map(({ name }) => name).join(), /(_GLOBAL__sub_I_|__cxx_global_var_init).*__(for_)?range/);

      const path = fixture('editor/shop.cpp');
      const document = { frameId: client.frame.id, path, text: readFileSync(path, 'utf8') };
      const { values } = await client.request('scopewalk/inlineValues', document);
      const names = new Set(values.map(({ name }) => name));
      assert.deepEqual([...names], ['till', 'prices', 'total', 'price', 'served']);
    });
  }

  it('finds a symbol by part of its name, best match first', async () => {
    const client = await clientAt('editor/names.cpp', 'call', { flags: ['-std=c++20'] });
    const [grow] = await nodes(client, 'find', { text: 'GROW' });
    assert.equal(grow.name, 'Box::grow(int)');
    assert.equal((await nodes(client, 'path', { id: grow.id })).at(-1).name, 'Box::grow(int)');
    assert.deepEqual((await nodes(client, 'find', { text: 'size' })).map(({ name }) => name).slice(0, 2), [
      'size',
      'limits::size',
    ]);
  });

  it('ranks a whole name first, even if its class has the same letters', async () => {
    const client = await clientAt('editor/ranking.cpp', 'end');
    assert.deepEqual(
      (await nodes(client, 'find', { text: 'count' })).map(({ name }) => name),
      ['Account::count', 'counter', 'discount'],
    );
  });

  it('disassembles a block under its source lines, without our own traps', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const { id } = (await nodes(client, 'currentBlocks')).at(-1);
    const { text } = await client.request('scopewalk/listing', { id, frameId: client.frame.id });
    const heading = `; shadow.c:${lineOf('shadow.c', 'inner')}  printf\\("inner.*\n`;
    assert.match(text, new RegExp(`${heading}=> ${client.frame.instructionPointerReference}  mov `));
    assert.doesNotMatch(text, /int3|middle/);
  });

  it('drops a library that is unloaded', async () => {
    const client = await hostClient();
    const plugin = (await children(client)).find(({ name }) => name === 'libplugin.so');
    assert.match((await children(client, plugin))[0].name, /plugin\.c$/);
    await client.run('next');
    assert.ok(!(await children(client)).some(({ name }) => name === 'libplugin.so'));
    await assert.rejects(children(client, plugin), /its module may have been unloaded\.$/);
  });

  it('follows a frame in python3.11d, and gives up a dump when told to', async function () {
    needs(this, PYTHON);
    const client = newClient();
    const breakpoints = [{ name: 'builtin_abs' }];
    await client.start({ program: PYTHON, args: ['-c', 'abs(-7)'] }, () =>
      client.request('setFunctionBreakpoints', { breakpoints }),
    );
    await client.stopped();
    const chain = await nodes(client, 'currentBlocks');
    assert.deepEqual([chain[1].name.split('/').at(-1), chain.at(-1).name], ['bltinmodule.c', 'builtin_abs']);
    assert.match((await children(client, chain.at(-1))).find(({ name }) => name === 'x').value, /0x/);

    const dump = client.response('scopewalk/dump', { id: chain[0].id });
    const { request_seq } = await client.response('threads');
    await client.request('cancel', { requestId: request_seq - 1 });
    assert.equal((await dump).message, 'cancelled');
  });
});

describe('thread-local view', () => {
  it('has a cell for each thread', async () => {
    const client = await clientAt('threads.c', 'ready');
    const { modules } = await client.request('scopewalk/threadLocalModules');
    assert.deepEqual(modules.map(({ isSystem }) => isSystem).slice(0, 2), [false, true]);
    const { rows } = await client.request('scopewalk/threadLocals', { module: modules[0].path });
    assert.deepEqual(
      rows.map(({ name, type }) => [name, type]),
      [['mine', 'int']],
    );
    assert.deepEqual(Object.fromEntries(rows[0].cells.map(({ threadName, value }) => [threadName, value])), {
      threads: '-1',
      'worker-1': '100',
      'worker-2': '200',
      'worker-3': '300',
    });
    for (const { subject, value } of rows[0].cells)
      assert.equal((await client.request('scopewalk/valueHistory', subject)).values.at(-1).value, value);
  });

  it('marks the threads that have no storage for a library yet', async () => {
    const client = await hostClient();
    const { modules } = await client.request('scopewalk/threadLocalModules');
    const { rows } = await client.request('scopewalk/threadLocals', {
      module: modules.find(({ isSystem }) => !isSystem).path,
    });
    assert.deepEqual(
      rows[0].cells.map(({ value, isAllocated }) => [parseInt(value), isAllocated]),
      [
        [41, true],
        [40, false],
      ],
    );
  });
});

describe('hexadecimal toggle', () => {
  it('formats what is asked for without a format, and has the editor ask again', async () => {
    const client = newClient();
    await client.initialize({ supportsInvalidatedEvent: true });
    await client.start({ program: compile('shadow.c') }, () => client.breakAt('shadow.c', 'start'));
    await client.stopped();
    await client.request('scopewalk/setFormat', { hex: true });
    assert.deepEqual((await client.event('invalidated')).areas, ['variables']);
    assert.equal(await client.evaluate('total'), '0xa');
    assert.equal((await client.values((await client.scopes())[0])).depth, '0x6');
    const explicit = await client.request('evaluate', { expression: 'total', format: { hex: false } });
    assert.equal(explicit.result, '10');
    await client.request('scopewalk/setFormat', { hex: false });
    assert.equal(await client.evaluate('total'), '10');
  });
});
