const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const { copyFileSync, utimesSync } = require('node:fs');
const { join } = require('node:path');
const { compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { needs } = require('../support/tools');
const { Editor } = require('./editor');

const NAMES = 'editor/names.c';
const OPTIMIZED = 'editor/optimized.c';

const editing = (source, build, options) => Editor.open(source, { program: compile(source, build), ...options });

function sizeByNm(program, name) {
  const listed = execFileSync('nm', ['--print-size', program], { encoding: 'utf8' });
  return parseInt(new RegExp(`(\\w+) \\w ${name}$`, 'm').exec(listed)[1], 16);
}

describe('language server', () => {
  it('tells of a variable its block, its place, its coverage and what it shadows', async () => {
    const editor = await editing(NAMES);
    const line = (mark) => lineOf(NAMES, mark);
    assert.equal(
      await editor.hover('inner', 'x'),
      [
        '`x` as compiled into `names`\n',
        `- **Block:** lines ${line('inner')}–${line('stop')}, within \`nest\``,
        '- **Lives:** on the stack',
        "- **Available:** for 100% of its block's code",
        `- **Shadows:** \`x: double\` from line ${line('middle')}`,
      ].join('\n'),
    );
    assert.match(
      await editor.hover('end', 'x'),
      /Block:\*\* function `nest`[^]*Shadows:\*\* `x: int` from line \d+ of `names\.c`/,
    );
    assert.match(await editor.hover('before', 'x'), /the global block\n.*in static storage$/);
    assert.match(await editor.hover('uses-global', 'mine'), /static block of `names\.c`\n.*thread-local storage/);
  });

  it('says nothing about functions, members and comments', async () => {
    const editor = await editing(NAMES);
    for (const [mark, word] of [
      ['stop', 'printf'],
      ['member', 'x'],
      ['stop', 'x'],
      ['dropped-use', 'x'],
    ])
      assert.equal(await editor.hover(mark, word), undefined);
  });

  for (const compiler of ['gcc', 'clang-22']) {
    it(`describes optimised code (${compiler})`, async function () {
      needs(this, compiler, 'nm');
      const build = { compiler, flags: ['-O2'] };
      const editor = await editing(OPTIMIZED, build, { hasCommands: true });
      assert.match(await editor.hover('total', 'count'), /in register `rdi` \(\d+%\)[^]*for \d\d?% of its block/);
      assert.match(await editor.hover('limit', 'limit'), /folded into a constant/);
      assert.match(await editor.hover('square', 'value'), /over 2 copies of the function/);
      // What becomes of the other variables is up to the compiler.
      const hints = (await editor.hints()).filter((hint) => /^@(total|unused|limit) /.test(hint));
      assert.deepEqual(hints, ['@unused unused is optimized out', '@limit limit shadows a global']);

      const [size] = await editor.lenses('total');
      assert.equal(size.title, `${sizeByNm(compile(OPTIMIZED, build), 'total')} bytes`);
      assert.match((await editor.ask('scopewalk/listing', size.arguments[0])).text, /^; total, [^]* imul /);
      const [none, inlined] = await editor.lenses('square');
      const calls = ['sum', 'second-call'].map((mark) => lineOf(OPTIMIZED, mark));
      assert.deepEqual(
        [none.title, inlined.title],
        ['no copy of its own', `inlined in 2 places: optimized.c:${calls[0]}, optimized.c:${calls[1]}`],
      );
      assert.deepEqual(
        inlined.arguments[2].map(({ range }) => range.start.line + 1),
        calls,
      );
    });
  }

  it('hints at shadowing in C++, and counts the copies of a template', async () => {
    const source = 'editor/names.cpp';
    const editor = await editing(source, { flags: ['-std=c++20'] });
    assert.deepEqual(await editor.hints(), [
      '@if size shadows a member',
      '@lambda by shadows the parameter',
      '@template size shadows a global',
    ]);
    assert.match((await editor.lenses('template'))[0].title, /^\d+ bytes in 2 copies$/);
  });

  it('follows the shadowing of Rust bindings', async function () {
    needs(this, 'rustc');
    const source = 'editor/names.rs';
    const second = `x shadows line ${lineOf(source, 'second')}`;
    assert.deepEqual(await (await editing(source)).hints(), [
      '@first x shadows the parameter',
      `@second x shadows line ${lineOf(source, 'first')}`,
      ...['for', 'closure', 'arm', 'if-let'].map((mark) => `@${mark} ${second}`),
    ]);
  });

  it('gives hints as diagnostics to an editor that has no inlay hints', async () => {
    const editor = await Editor.open('shadow.c', undefined, {
      capabilities: {},
      args: ['--stdio', '--program', compile('shadow.c')],
    });
    const [{ diagnostics }] = await once(editor, 'textDocument/publishDiagnostics');
    assert.deepEqual(
      diagnostics.map(({ severity, message }) => [severity, message.replace(/\d+/, 'N')]),
      Array(3).fill([4, 'x shadows line N']),
    );
  });

  it('reloads when the program is rebuilt, and is silent while it is missing or stale', async () => {
    const folder = scratchFolder();
    const [source, program] = [join(folder, 'optimized.c'), join(folder, 'program')];
    copyFileSync(fixture(OPTIMIZED), source);
    const editor = await Editor.open(source, { program });
    assert.equal(await editor.hover('total', 'count'), undefined);
    for (const [level, place] of [
      ['-O0', /on the stack/],
      ['-O2', /in register/],
    ]) {
      const told = once(editor, 'workspace/codeLens/refresh');
      execFileSync('gcc', ['-g', level, '-o', program, source]);
      await told;
      assert.match(await editor.hover('total', 'count'), place);
    }
    utimesSync(program, 1, 1);
    assert.equal(await editor.hover('total', 'count'), undefined);
    assert.match((await editor.lenses()).map(({ title }) => title).join(), /^Changed since program was built[^,]*$/);
  });

  it('is silent about a document with unsaved edits', async () => {
    const editor = await editing('shadow.c');
    assert.equal((await editor.hints()).length, 3);
    const change = {
      textDocument: { ...editor.textDocument, version: 2 },
      contentChanges: [{ text: `\n${editor.text}` }],
    };
    await editor.connection.sendNotification('textDocument/didChange', change);
    assert.deepEqual(await editor.hints(), []);
  });

  it('takes its program and its switches from the settings', async () => {
    const editor = await Editor.open('shadow.c');
    await assert.rejects(editor.ask('scopewalk/children'), /No program is known/);
    const set = (scopewalk) =>
      editor.connection.sendNotification('workspace/didChangeConfiguration', { settings: { scopewalk } });
    await set({ program: compile('shadow.c') });
    assert.equal((await editor.ask('scopewalk/children')).nodes[0].name, 'shadow');
    assert.equal((await editor.lenses()).length, 2);
    await set({ codeLens: false, hints: false });
    assert.deepEqual([await editor.lenses(), await editor.hints()], [[], []]);
  });

  it('keeps a name from the file system within its code span', async () => {
    const editor = await editing('shadow.c', { output: 'a`[b](command:c)\n<img>' });
    assert.equal(
      (await editor.hover('inner', 'x')).split('\n')[0],
      '`x` as compiled into `` a`[b](command:c)\\012<img> ``',
    );
  });
});
