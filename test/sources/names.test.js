// The names of frames, and function breakpoints by those names.
const assert = require('node:assert/strict');
const { disassemble } = require('scopewalk');
const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { at, compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, openProgram, runTo, stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { positionOf, run } = require('./support');

const namesOf = (session) => [...session.selectedThread.frames()].map(({ name }) => name);

/** Each frame's name must fit the view, and set a breakpoint in that frame's function. */
function assertNamesBind(session) {
  const frames = [...session.selectedThread.frames()];
  assert.ok(frames.length > 8);
  for (const { name, isInlined, pc } of frames) {
    assert.ok(name.length <= 100 && !/\{impl#|\(anonymous\)|__cxx11/.test(name), name);
    const { program } = session;
    const places = program.decodeLine(name);
    const bodyAt = (address) => program.blockForPc(address).outermost;
    const linkerNameAt = (address) => disassemble(program, address, 1)[0].symbol.name;
    const isInFunction = program.findPcLine(pc).symtab
      ? (place) => place.symtab && bodyAt(place.pc) === bodyAt(pc - 1n)
      : (place) => linkerNameAt(place.pc) === linkerNameAt(pc);
    assert.ok(isInlined ? places.length > 0 : places.some(isInFunction), name);
  }
}

for (const mangling of ['legacy', 'v0']) {
  describe(`Rust's names, with the ${mangling} mangling`, () => {
    const SOURCE = 'sources/shapes.rs';
    const flags = mangling === 'v0' ? ['-Csymbol-mangling-version=v0'] : [];
    before(function () {
      needs(this, 'rustc');
    });

    it('have the type and the trait', async () => {
      const session = await launch(compile(SOURCE, { flags }));
      for (const [mark, name] of [
        ['from-byte', /^<Square as From<u8>>::from$/],
        ['inherent', /^shapes::Square::perimeter$/],
        ['trait', /^<Square as Shape>::area$/],
        ['closure', /^<Square as Shape>::area::\{closure#0\}$/],
        ['generic', /^<Framed<(T|u32)> as Shape>::area$/],
        ['primitive', /^<u32 as Shape>::area$/],
        ['provided', /^shapes::Shape::twice<Square>$/],
        ['function', /^shapes::larger<u32>$/],
      ]) {
        await runTo(session, SOURCE, mark);
        assert.match(session.selectedFrame.name, name);
      }
    });

    it('are short, and work as breakpoints', async () => {
      const session = await stoppedAt(SOURCE, 'closure', { flags });
      assert.ok(namesOf(session).includes('core::iter::traits::iterator::Iterator::collect'));
      assertNamesBind(session);
    });

    it('can be written in each way that Rust allows', async () => {
      const program = await openProgram(compile(SOURCE, { flags }));
      const linesOf = (name) => program.decodeLine(name).map(({ pc }) => program.blockForPc(pc).outermost.line);
      const startOf = (mark) => program.blockForPc(program.decodeLine(at(SOURCE, mark))[0].pc).outermost.line;
      for (const [name, ...marks] of [
        ['Square::area', 'trait'],
        ['shapes::Square::area', 'trait'],
        ['<Square as Shape>::area', 'trait'],
        ['<shapes::Square as shapes::Shape>::area', 'trait'],
        ['<Square>::perimeter', 'inherent'],
        ['u32::area', 'primitive'],
        ['Shape::area', 'trait', 'primitive', 'generic', 'generic'],
        ['Framed::area', 'generic', 'generic'],
        ['Framed::<u32>::area', 'generic'],
        ['<Framed<Square> as Shape>::area', 'generic'],
        ['Square::from', 'from-byte', 'from-word'],
        ['<Square as From<u32>>::from', 'from-word'],
        ['Square::twice', 'provided'],
        ['<Square as Shape>::twice', 'provided'],
        ['larger::<u32>', 'function'],
      ])
        assert.deepEqual(linesOf(name).sort(), marks.map(startOf).sort(), name);
      for (const name of [
        'Circle::area',
        '<Square as Drop>::area',
        'u32::twice',
        'other::Square::area',
        'larger::<u8>',
      ])
        assert.throws(() => program.decodeLine(name), /There is no function/, name);
    });

    it('come from the symbol table where there is no debug information', async () => {
      const program = join(scratchFolder(), 'shapes');
      run('.', 'strip', ['--strip-debug', '-o', program, compile(SOURCE, { flags })]);
      const session = await launch(program);
      session.setBreakpoint('Square::area');
      await session.resume();
      assert.equal(session.selectedFrame.name, '<Square as Shape>::area');
      assertNamesBind(session);
    });
  });
}

describe("C++'s names", () => {
  const SOURCE = 'sources/long-names.cpp';

  for (const compiler of ['g++', 'clang++-22']) {
    it(`are short, and work as breakpoints (${compiler})`, async function () {
      needs(this, compiler);
      const session = await stoppedAt(SOURCE, 'compare', { compiler });
      const names = namesOf(session);
      assert.equal(names[0], 'Entry::operator<(const Entry &) const');
      assert.ok(names.includes('count(const std::string &)'), String(names));
      assert.ok(names.includes('countAll(const std::map<std::string, std::vector<std::string>> &)'), String(names));
      assert.ok(names.includes('countAll::{lambda}::operator()(const std::string &) const'), String(names));
      assertNamesBind(session);
    });
  }

  it('come from the symbol table where there is no debug information', async () => {
    const session = await launch(compile(SOURCE, { flags: ['-g0'] }));
    session.setBreakpoint('Entry::operator< [long-names]');
    await session.resume();
    assertNamesBind(session);
    assert.equal(session.setBreakpoint('count [libc.so.6]').verified, false);
  });
});

describe('a breakpoint on an indirect function', () => {
  const SOURCE = 'sources/indirect.c';

  for (const flags of [[], ['-O2'], ['-static'], ['-no-pie', '-fno-pie', '-static']]) {
    it(`stops in the version that is called, with [${flags.join(' ')}]`, async () => {
      const session = await launch(compile(SOURCE, { flags }));
      for (const name of ['checksum', 'tabled_checksum']) assert.ok(session.setBreakpoint(name).verified, name);
      for (const mark of ['branch', 'table']) {
        await session.resume();
        assert.equal(session.selectedFrame.name, 'checksum_plain');
        assert.equal(positionOf(session, session.selectedFrame.older), at(SOURCE, mark));
      }
      assert.equal((await session.resume()).reason, 'exited');
    });
  }

  it("stops in the C library's strlen, and not in the dynamic linker's", async () => {
    const session = await stoppedAt(SOURCE, 'start');
    const { locations } = session.setBreakpoint('strlen');
    assert.ok(locations.every(({ pc }) => /libc\.so/.test(session.program.objfileForPc(pc).filename)));
    await session.resume();
    assert.equal(positionOf(session, session.selectedThread.newestFrame.older), at(SOURCE, 'length'));
  });
});

describe('a stripped program with .gnu_debugdata', () => {
  function stripped(change = (bytes) => bytes) {
    const cwd = scratchFolder();
    run(cwd, 'gcc', ['-o', 'orders', fixture('sources/orders.c')]);
    run(cwd, 'objcopy', ['--only-keep-debug', 'orders', 'symbols']);
    run(cwd, 'xz', ['symbols']);
    writeFileSync(join(cwd, 'symbols.xz'), change(readFileSync(join(cwd, 'symbols.xz'))));
    run(cwd, 'strip', ['orders']);
    run(cwd, 'objcopy', ['--add-section', '.gnu_debugdata=symbols.xz', 'orders']);
    return join(cwd, 'orders');
  }

  before(function () {
    needs(this, 'xz');
  });

  it('has names for its frames and its breakpoints', async () => {
    const session = await launch(stripped(), { args: ['crash'] });
    session.setBreakpoint('place_order');
    await session.resume();
    assert.deepEqual(namesOf(session), ['place_order', 'main']);
    await session.resume();
    assert.deepEqual(namesOf(session).slice(-3), ['check_order', 'place_order', 'main']);
  });

  it('says so if that section is damaged', async () => {
    const changes = [(bytes) => bytes.subarray(0, 200), (bytes) => bytes.fill(7, 100, 120), () => Buffer.from('text')];
    for (const change of changes) {
      const program = await openProgram(stripped(change));
      assert.throws(() => program.decodeLine('place_order'), /There is no function/);
      assert.match(program.warnings.join(), /damaged or unsupported in \.gnu_debugdata/);
    }
  });
});

describe('a program that is started through the dynamic linker', () => {
  const SOURCE = 'sources/orders.c';
  const GLIBC = '/lib64/ld-linux-x86-64.so.2';

  for (const [compiler, linker] of [
    ['gcc', GLIBC],
    ['musl-gcc', '/lib/ld-musl-x86_64.so.1'],
  ]) {
    it(`is the executable, with its lines and variables (${compiler})`, async function () {
      needs(this, compiler, linker);
      const program = compile(SOURCE, { compiler });
      const session = await launch(linker, { args: [program], stopOnEntry: true });
      assert.deepEqual([session.program.objfiles[0].filename, namesOf(session)], [program, ['main']]);
      assert.deepEqual(session.program.warnings, []);
      await runTo(session, SOURCE, 'check');
      assert.deepEqual(namesOf(session), ['check_order', 'place_order', 'main']);
      assert.deepEqual([await textOf(session, 'quantity'), await textOf(session, 'placed')], ['6', '7']);
      assert.equal((await session.resume()).exitCode, 0);
    });
  }

  it('may be linked statically', async () => {
    const session = await launch(GLIBC, { args: [compile(SOURCE, { flags: ['-static'] })] });
    await runTo(session, SOURCE, 'check');
    assert.equal(session.selectedFrame.findSal().line, lineOf(SOURCE, 'check'));
  });
});
