const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const { contributes } = require('../../package.json');
const { compile, fixture, scratchFolder } = require('../support/fixtures');
const { launch, runTo, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { follow } = require('./support');

const CALLER = 'stepping/calls-assembly.c';

const namesOf = (session) => [...session.selectedThread.frames()].map(({ name }) => name);

function withNasm() {
  const object = join(scratchFolder(), 'routines.o');
  execFileSync('nasm', ['-f', 'elf64', '-g', '-F', 'dwarf', '-o', object, fixture('stepping/routines.asm')]);
  return compile(CALLER, { flags: [object] });
}

describe('assembly source', () => {
  const alone = { compiler: 'gcc', flags: ['-nostdlib', '-static'] };

  it('is stepped by line where labels have no size', async () => {
    const session = await stoppedAt('stepping/start.S', 'call', alone);
    assert.deepEqual(namesOf(session), ['_start']);
    await follow(session, 'stepIn add', 'next push', 'stepIn pushed');
    assert.deepEqual(namesOf(session), ['add_tax', '_start']);
    await follow(session, 'stepOut after');
  });

  it("stops at the program's very first instruction, and steps over a call", async () => {
    await follow(await stoppedAt('stepping/start.S', 'first', alone), 'next call', 'next after');
  });

  for (const [tool, source, build] of [
    ['gcc', 'routines.S', () => compile([CALLER, 'stepping/routines.S'])],
    ['clang-22', 'routines.S', () => compile([CALLER, 'stepping/routines.S'], { compiler: 'clang-22' })],
    ['nasm', 'routines.asm', withNasm],
  ]) {
    it(`is entered from C and enters C (${tool})`, async function () {
      needs(this, tool);
      const session = await launch(build());
      await runTo(session, CALLER, 'call-plain');
      await follow(session, 'stepIn plain', 'next call-c', 'stepIn twice');
      assert.deepEqual(namesOf(session), ['twice', 'plain', 'main']);
      await follow(session, 'stepOut back', 'next return', 'next call-sized');
      await follow(session, 'stepIn sized', 'next tail', 'stepIn twice');
    });

    it(`takes a breakpoint, and steps over calls and tail calls (${tool})`, async function () {
      needs(this, tool);
      const session = await launch(build());
      await runTo(session, `stepping/${source}`, 'call-c');
      await follow(session, 'next back', 'stepOut call-plain');
      await runTo(session, `stepping/${source}`, 'tail');
      await follow(session, 'next end');
    });
  }

  it('is like C that has line tables only', async function () {
    needs(this, 'clang-22');
    const options = { compiler: 'clang-22', flags: ['-gline-tables-only'] };
    const session = await launch(compile([CALLER, 'stepping/routines.S'], options));
    await runTo(session, CALLER, 'call-plain');
    await follow(session, 'stepIn plain', 'next call-c', 'stepIn twice-start', 'next twice', 'stepOut back');
  });

  it('takes breakpoints in an editor that has no extension for it', () => {
    const allowed = contributes.breakpoints.map(({ language }) => language);
    const endings = contributes.languages
      .filter(({ id }) => allowed.includes(id))
      .flatMap(({ extensions }) => extensions);
    for (const ending of ['.s', '.S', '.asm']) assert.ok(endings.includes(ending), ending);
  });
});
