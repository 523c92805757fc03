const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { dirname, relative } = require('node:path');
const { inspect } = require('node:util');
const { at, compile, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { openProgram } = require('../support/sessions');
const { needs } = require('../support/tools');
const { run, share } = require('../toolchains/builds');
const { blockAt, names, openSymbols, SYMBOLS, symbolsProgram } = require('./support');

function chainFrom(innermost) {
  const chain = [];
  for (let block = innermost; block; block = block.superblock) chain.push(block);
  return chain;
}

describe('blocks', () => {
  it('lead outward to the static and the global block, past a block that declares nothing', async () => {
    const chain = chainFrom(blockAt(await openSymbols(), SYMBOLS, 'innermost'));
    assert.deepEqual(
      chain.map(({ kind }) => kind),
      ['lexical', 'lexical', 'lexical', 'function', 'static', 'global'],
    );
    assert.deepEqual(chain.slice(0, 3).map(names), [['level'], ['step'], ['level']]);
    assert.deepEqual(names(chain[3]), ['steps', 'where', 'calls', 'level', 'point']);
    assert.deepEqual(chain.map((block) => block.function?.name).filter(Boolean), ['walk']);
    const [fileScope, global] = chain.slice(-2);
    for (const [index, block] of chain.entries()) {
      assert.equal(block.globalBlock, global);
      assert.equal(block.staticBlock, block === global ? undefined : fileScope);
      assert.deepEqual([block.isStatic, block.isGlobal], [block === fileScope, block === global]);
      const outer = chain[index + 1];
      if (outer) assert.ok(outer.children.includes(block) && outer.start <= block.start && block.end <= outer.end);
    }
  });

  it('have the addresses that the linker gave', async function () {
    needs(this, 'nm');
    const listed = execFileSync('nm', ['--print-size', symbolsProgram()], { encoding: 'utf8' });
    const [start, size] = /^(\w+) (\w+) T walk$/m
      .exec(listed)
      .slice(1)
      .map((digits) => BigInt(`0x${digits}`));
    const program = await openSymbols();
    const block = program.blockForPc(start);
    assert.deepEqual([block.start, block.end, block.ranges], [start, start + size, [{ start, end: start + size }]]);
    assert.equal(program.blockForPc(block.end - 1n), block);
    assert.notEqual(program.blockForPc(block.end), block);
    assert.deepEqual([block.line, block.endLine], [lineOf(SYMBOLS, 'walk'), lineOf(SYMBOLS, 'return') + 1]);
  });

  it('divide what a file declares by its linkage', async () => {
    const { globalBlock, staticBlock } = blockAt(await openSymbols(), SYMBOLS, 'call');
    assert.deepEqual(names(globalBlock).sort(), ['choice', 'chosen', 'elsewhere', 'main', 'mine', 'point', 'walk']);
    for (const name of ['tally', 'from_header', 'point', 'point_t', 'GREEN'])
      assert.ok(names(staticBlock).includes(name), name);
  });

  it('are refused outside every unit, and undefined in a gap within one', async () => {
    const program = await openSymbols({ flags: ['-falign-functions=256', '-O1'] });
    assert.throws(() => program.blockForPc(1n << 40n), /No objfile covers the address 0x10000000000\./);
    assert.throws(() => program.blockForPc(program.decodeLine('_start')[0].pc), /No compilation unit of .* covers/);
    assert.equal(program.blockForPc(program.lookupGlobalSymbol('walk').body.end), undefined);
  });

  it('have a range for the cold part of a function, and nothing in between', async () => {
    const program = await openProgram(compile(['toolchains/visit.c', 'toolchains/main.c'], { flags: ['-O2'] }));
    const { body } = program.lookupGlobalSymbol('visit');
    const [cold, hot] = body.ranges;
    assert.deepEqual([body.ranges.length, body.start, body.end], [2, cold.start, hot.end]);
    assert.deepEqual(
      [cold.start, cold.end, hot.start].map((pc) => body.contains(pc)),
      [true, false, true],
    );
    assert.equal(program.decodeLine('visit')[0].pc, hot.start);
  });

  for (const compiler of ['gcc', 'clang-22']) {
    it(`make an inlined call a block, and list each of its variables once (${compiler})`, async function () {
      needs(this, compiler);
      const source = 'library/optimized.c';
      const program = await openProgram(compile(source, { compiler, flags: ['-O2'] }));
      const chain = chainFrom(blockAt(program, source, 'inlined'));
      const call = chain.find(({ kind }) => kind === 'inlined');
      assert.deepEqual([call.function.name, call.superblock.function.name], ['twice', 'main']);
      assert.equal(call.callSite.line, lineOf(source, 'constants'));
      assert.deepEqual(
        chain
          .slice(0, chain.indexOf(call) + 1)
          .flatMap(names)
          .sort(),
        ['doubled', 'number'],
      );
    });
  }
});

describe('units and their files', () => {
  it('keep what they share in the unit alone', async () => {
    const program = await openSymbols();
    const [objfile] = program.objfiles;
    const unit = program.lookupGlobalSymbol('walk').symtab.compunit;
    assert.deepEqual(
      objfile.compunits.map(({ symtabs }) => symtabs[0].fullname()),
      [SYMBOLS, 'library/elsewhere.c'].map(fixture),
    );
    assert.equal(unit.objfile, objfile);
    assert.equal(unit.name, fixture(SYMBOLS));
    assert.match(unit.producer, /^GNU C/);
    assert.deepEqual([unit.debugFormat, unit.language, unit.dirname], ['DWARF 5', 'c', dirname(objfile.filename)]);
    assert.deepEqual(
      unit.symtabs.map((symtab) => symtab.fullname()),
      [SYMBOLS, 'library/symbols.h'].map(fixture),
    );
    for (const symtab of unit.symtabs) {
      assert.deepEqual([symtab.compunit, symtab.objfile], [unit, objfile]);
      assert.ok(symtab.lineTable.length > 0);
      assert.equal(Reflect.ownKeys(symtab).length, 3);
    }
    assert.deepEqual([unit.includes, unit.macros], [[], undefined]);
  });

  it('map lines to addresses and back', async () => {
    const program = await openSymbols();
    for (const [source, mark] of [
      [SYMBOLS, 'innermost'],
      ['library/symbols.h', 'header'],
    ]) {
      const [{ pc, symtab, line }] = program.decodeLine(at(source, mark));
      assert.deepEqual([symtab.fullname(), line], [fixture(source), lineOf(source, mark)]);
      assert.ok(symtab.lineTable.some((entry) => entry.pc === pc && entry.line === line));
      const sal = program.findPcLine(pc + 1n);
      assert.deepEqual([sal.symtab, sal.line, sal.pc], [symtab, line, pc]);
      assert.equal(program.decodeLine(`*0x${pc.toString(16)}`)[0].line, line);
    }
    const { symtab, line, pc } = program.findPcLine(1n);
    assert.deepEqual([symtab, line, pc], [undefined, undefined, 1n]);
  });

  it('say why a location has no code', async () => {
    const program = await openSymbols();
    assert.throws(() => program.decodeLine('symbols.c:9999'), /no code at line 9999 of symbols\.c\.$/);
    assert.throws(() => program.decodeLine('absent.c:1'), /No code from absent\.c/);
    assert.throws(() => program.decodeLine('absent'), /There is no function absent/);
    assert.throws(() => program.decodeLine('symbols.c:x'), /is not a location/);
  });

  it('follow sourceMap', async () => {
    const path = symbolsProgram({ flags: [`-fdebug-prefix-map=${fixture('library')}=/build`] });
    const program = await openProgram(path, { sourceMap: { '/build': fixture('library') } });
    const { symtab } = program.decodeLine(at(SYMBOLS, 'call'))[0];
    assert.deepEqual([symtab.filename, symtab.fullname()], ['/build/symbols.c', fixture(SYMBOLS)]);
  });

  for (const flags of [[], ['-gsplit-dwarf']]) {
    it(`find the file of a type unit that was built from a relative path ${flags}`, async () => {
      const folder = scratchFolder('relative');
      const sources = ['draw.cpp', 'shapes.cpp'].map((name) => relative(folder, fixture(`toolchains/${name}`)));
      run(folder, 'g++', '-gdwarf-4', '-fdebug-types-section', ...flags, '-o', 'program', ...sources);
      const program = await openProgram(`${folder}/program`);
      assert.equal(program.lookupSymbol('geo::Size').symbol.symtab.fullname(), fixture('toolchains/shapes.h'));
    });
  }

  it('include the units into which dwz moved their types', async function () {
    needs(this, 'dwz');
    const folder = scratchFolder('dwz');
    run(folder, 'gcc', '-g', '-o', 'program', fixture('toolchains/main.c'), fixture('toolchains/visit.c'));
    share()(folder);
    const program = await openProgram(`${folder}/program`);
    const [first, second] = program.objfiles[0].compunits;
    const shared = first.includes.filter((unit) => second.includes.includes(unit));
    assert.ok(shared.some((unit) => names(unit.staticBlock).includes('point')));
    const { symbol } = program.lookupSymbol('point', { block: first.staticBlock, domain: 'struct' });
    assert.equal(symbol.symtab.fullname(), fixture('toolchains/shared.h'));
  });

  it('print themselves usefully', async () => {
    const program = await openSymbols();
    const block = blockAt(program, SYMBOLS, 'call');
    const expected = [
      [program, /^program .*symbols$/],
      [program.objfiles[0], /^objfile symbols /],
      [block.compunit, /^unit .*symbols\.c \(c, DWARF 5\)$/],
      [block.symtab, /symbols\.c$/],
      [block, /^function block main \[0x\w+, 0x\w+\)$/],
      [block[Symbol.iterator](), /^block iterator/],
      [block.function, /^main$/],
      [block.function.type, /^int \(void\)$/],
      [program.findPcLine(block.start), /symbols\.c:\d+ at 0x\w+$/],
    ];
    for (const [object, text] of expected) {
      assert.match(String(object), text);
      assert.ok(inspect(object).includes(String(object)) && inspect(object).length < 300, String(text));
    }
  });
});

describe('the macro table', () => {
  it('follows imports into the shared file of dwz', async function () {
    needs(this, 'dwz');
    const folder = scratchFolder('dwz');
    run(folder, 'gcc', '-g3', '-o', 'program', fixture(SYMBOLS), fixture('library/elsewhere.c'));
    share()(folder);
    const program = await openProgram(`${folder}/program`);
    const [first, second] = program.objfiles[0].compunits.map(({ macros }) => macros);
    assert.deepEqual([first.lookup('SQUARE').body, second.lookup('SQUARE')], ['((x) * (x))', undefined]);
    assert.equal(second.lookup('__x86_64__').body, '1');
  });

  for (const [compiler, ...flags] of [
    ['gcc', '-g3'],
    ['gcc', '-g3', '-gdwarf-4'],
    ['gcc', '-g3', '-gdwarf-4', '-gstrict-dwarf'],
    ['gcc', '-g3', '-gdwarf64'],
    ['gcc', '-g3', '-gsplit-dwarf'],
    ['clang-22', '-fdebug-macro'],
    ['clang-22', '-fdebug-macro', '-gdwarf-4'],
    ['clang-22', '-fdebug-macro', '-gsplit-dwarf'],
  ]) {
    it(`has each definition where it is in force (${compiler} ${flags.join(' ')})`, async function () {
      needs(this, compiler);
      const program = await openSymbols({ compiler, flags: [...flags, '-DGIVEN=7'] });
      const [inHeader, inMain] = [at('library/symbols.h', 'header'), at(SYMBOLS, 'call')].map(
        (place) => program.decodeLine(place)[0],
      );
      const { macros } = inMain.symtab.compunit;
      assert.deepEqual(
        [inHeader, inMain].map((sal) => macros.lookup('LIMIT', sal).body),
        ['10', '20'],
      );
      const { symtab, line } = macros.lookup('LIMIT');
      assert.deepEqual([symtab.fullname(), line], [fixture(SYMBOLS), lineOf(SYMBOLS, 'redefined')]);
      assert.equal(macros.lookup('LIMIT', { symtab, line }), undefined);
      assert.equal(String(macros.lookup('SQUARE')), '#define SQUARE(x) ((x) * (x))');
      assert.equal(macros.lookup('SQUARE').symtab.fullname(), fixture('library/symbols.h'));
      assert.deepEqual([macros.lookup('NOTHING').parameters, macros.lookup('LIMIT').parameters], [[], undefined]);
      assert.equal(macros.lookup('NOTHING', inHeader), undefined);
      assert.deepEqual([macros.lookup('GIVEN', inHeader).body, macros.lookup('GIVEN').symtab], ['7', undefined]);
      assert.equal(names(macros).filter((name) => name === 'LIMIT').length, 2);
      assert.deepEqual(program.warnings, []);
    });
  }
});
