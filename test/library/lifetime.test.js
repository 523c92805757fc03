const assert = require('node:assert/strict');
const { readdirSync } = require('node:fs');
const scopewalk = require('scopewalk');
const { compile } = require('../support/fixtures');
const { launch, runTo } = require('../support/sessions');
const { openSymbols, SYMBOLS, symbolsProgram } = require('./support');

const [LIFETIME, PLUGIN] = ['library/lifetime.c', 'library/plugin.c'];

/** One of every kind of object around a function, each with every public use of it. */
function objectsOf(program, name) {
  const symbol = program.lookupGlobalSymbol(name);
  const { body, symtab } = symbol;
  return [
    [symtab.objfile, 'filename buildId debugFilename compunits'],
    [
      symtab.compunit,
      'name objfile producer debugFormat dirname language symtabs includes macros globalBlock staticBlock',
    ],
    [symtab, 'filename fullname objfile compunit lineTable'],
    [symtab.compunit.macros, 'lookup', Symbol.iterator],
    [program.findPcLine(body.start), 'pc symtab line column'],
    ...[body, body.staticBlock, body.globalBlock].map((block) => [
      block,
      'kind compunit start end ranges contains function superblock children globalBlock staticBlock isGlobal isStatic symtab line endLine callSite',
      Symbol.iterator,
    ]),
    [body[Symbol.iterator](), 'next', Symbol.iterator],
    ...[symbol, [...body][0]].map((each) => [
      each,
      'identifier name linkageName printName type symtab line domain addrClass isArgument isVariable isConstant isFunction needsFrame block body value',
    ]),
  ];
}

function frameUses(frame) {
  return [frame, 'thread level pc block function objfile isInlined name older newer select findSal readVar'];
}

function assertInvalid(objects) {
  for (const [object, members, ...symbols] of objects) {
    assert.equal(object.isValid(), false);
    assert.match(String(object), /^<invalid [\w ]+>$/);
    for (const member of [...members.split(' '), ...symbols]) {
      const use = () =>
        typeof object[member] === 'function' ? object[member](member === 'contains' ? 0n : undefined) : object[member];
      assert.throws(
        use,
        { name: 'InvalidObjectError', message: /^This [\w ]+ is invalid: .*\.$/ },
        `${object} ${String(member)}`,
      );
    }
  }
}

function assertValid(objects) {
  for (const [object] of objects) assert.equal(object.isValid(), true, String(object));
}

async function inPlugin() {
  const plugin = compile(PLUGIN, { output: 'plugin.so', flags: ['-shared', '-fPIC', '-g3'] });
  const session = await launch(compile(LIFETIME, { flags: ['-g3'] }), { args: [plugin] });
  await runTo(session, PLUGIN, 'inside');
  return session;
}

describe('the lifetime of objects', () => {
  it("ends for a library's at dlclose, and for no others", async () => {
    const session = await inPlugin();
    const { program, selectedFrame: frame } = session;
    const [own, others] = [
      [...objectsOf(program, 'walk'), frameUses(frame)],
      [...objectsOf(program, 'main'), frameUses(frame.older)],
    ];
    const { block } = frame;
    const value = frame.readVar('level');
    assertValid(own);
    await runTo(session, LIFETIME, 'unloaded');
    assertInvalid(own);
    assertValid(others);
    assert.throws(() => program.lookupSymbol('main', { block }), /This block is invalid/);
    assert.throws(() => program.lookupType('int', block), /This block is invalid/);
    assert.throws(() => session.selectedFrame.readVar('count', block), /This block is invalid/);
    assert.equal(String(value), '1');
    assert.equal(program.lookupGlobalSymbol('walk'), undefined);
    assert.deepEqual(program.warnings, []);
  });

  it('ends for all at exec, even of the same file', async () => {
    const session = await inPlugin();
    await runTo(session, LIFETIME, 'unloaded');
    const before = [...objectsOf(session.program, 'main'), frameUses(session.selectedFrame)];
    const objfiles = session.program.objfiles;
    await runTo(session, LIFETIME, 'again');
    assertInvalid(before);
    assert.deepEqual(
      objfiles.filter((objfile) => objfile.isValid()),
      [],
    );
    assertValid(objectsOf(session.program, 'main'));
    assert.equal(String(session.selectedFrame.readVar('count')), '1');
  });

  it('ends for all when the session is closed', async () => {
    const session = await inPlugin();
    const objects = [...objectsOf(session.program, 'walk'), frameUses(session.selectedFrame)];
    await session.close();
    assertInvalid(objects);
    assert.throws(() => session.lookupSymbol('main'), /This program is invalid: it has been closed\./);
  });

  it('ends for all when a program is closed, which releases its files', async () => {
    const openFiles = () => readdirSync('/proc/self/fd').length;
    const path = symbolsProgram({ flags: ['-g3', '-gsplit-dwarf'] });
    const before = openFiles();
    const program = await scopewalk.openProgram(path);
    const objects = objectsOf(program, 'walk');
    assert.ok(openFiles() > before);
    await program.close();
    await program.close();
    assertInvalid(objects);
    assert.deepEqual(program.objfiles, []);
    assert.ok(openFiles() <= before);
  });

  it('is not shared between two programs of one file', async () => {
    const [first, second] = [await openSymbols(), await openSymbols()];
    const symbol = second.lookupGlobalSymbol('point');
    await first.close();
    assert.equal(String(symbol.value()), '3');
  });

  it("lasts for a frame while its call does, and not into the next call's", async () => {
    const session = await launch(symbolsProgram());
    await runTo(session, SYMBOLS, 'recursion');
    const outer = session.selectedFrame;
    await runTo(session, SYMBOLS, 'innermost');
    const inner = session.selectedFrame;
    assert.deepEqual([outer.level, String(outer.readVar('steps'))], [1, '1']);
    await runTo(session, SYMBOLS, 'again');
    assertInvalid([frameUses(inner), frameUses(outer)]);
    await runTo(session, SYMBOLS, 'innermost');
    assertInvalid([frameUses(outer)]);
    const last = session.selectedFrame;
    await session.resume();
    assertInvalid([frameUses(last)]);
  });
});
