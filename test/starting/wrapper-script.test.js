const assert = require('node:assert/strict');
const { realpathSync } = require('node:fs');
const { join } = require('node:path');
const scopewalk = require('scopewalk');
const { newClient } = require('../support/client');
const { compile } = require('../support/fixtures');
const { folderWith } = require('./support');

const ORDER = 'starting/order.c';
const script = (text) => join(folderWith({ 'run.sh': text }), 'run.sh');

describe('a wrapper script as the program', () => {
  for (const [firstLine, command] of [
    ['#!/bin/sh', 'exec'],
    ['#!/usr/bin/env bash', 'exec env LINES=1'],
  ]) {
    const wrapper = () => script(`${firstLine}\nexport REGION=$(echo north)\n${command} '${compile(ORDER)}' "$@"\n`);

    it(`stops at a breakpoint after "${command}" under ${firstLine}, with no warning`, async () => {
      const client = newClient();
      const program = wrapper();
      await client.start({ program, args: ['a b'] }, () => client.breakAt(ORDER, 'arguments'));
      await client.stopped();
      assert.match(await client.evaluate('region'), /"north"/);
      assert.match(await client.evaluate('argv[1]'), /"a b"/);
      assert.equal(client.output('console'), '');
      const names = client.events('process').map(({ name }) => name);
      assert.deepEqual(names, [program, realpathSync(compile(ORDER))]);
    });

    it(`stops on entry at the real program's main under ${firstLine}`, async () => {
      const client = newClient();
      await client.start({ program: wrapper(), stopOnEntry: true });
      const { reason, frame } = await client.stopped();
      assert.deepEqual([reason, frame.name, frame.source.name], ['entry', 'main', 'order.c']);
      assert.equal((await client.run('next')).frame.line, frame.line + 2);
      assert.equal(await client.finish(), 0);
    });
  }

  it('says why no breakpoint was hit if the script starts the program as a child', async () => {
    const client = newClient();
    const program = script(`#!/bin/sh\n'${compile(ORDER)}'\nexit 3\n`);
    await client.start({ program }, () => client.breakAt(ORDER, 'arguments'));
    assert.equal(await client.exitCode(), 3);
    assert.match(client.output('console'), /run\.sh ended without executing .* "exec", or set "followForks"\.$/m);
  });

  it('says what is wrong with its first line', async () => {
    const launch = (text) => scopewalk.launch({ program: script(text) });
    await assert.rejects(launch('#!/bin/no-shell\n'), /needs the interpreter \/bin\/no-shell, which does not exist\.$/);
    await assert.rejects(launch('#!/bin/sh\r\n'), /has Windows line endings/);
  });
});
