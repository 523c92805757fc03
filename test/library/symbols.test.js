const assert = require('node:assert/strict');
const { compile, fixture, lineOf } = require('../support/fixtures');
const { launch, openProgram, runTo } = require('../support/sessions');
const { needs } = require('../support/tools');
const { blockAt, names, openSymbols, SYMBOLS, symbolsProgram } = require('./support');

const FLAGS = ['isArgument', 'isVariable', 'isConstant', 'isFunction'];

function summary(symbol) {
  return [symbol.domain, symbol.addrClass, ...FLAGS.filter((flag) => symbol[flag])].join(' ');
}

describe('symbols', () => {
  it('have a domain, an address class and at most one role', async () => {
    const program = await openSymbols();
    const block = blockAt(program, SYMBOLS, 'return');
    const expected = {
      steps: 'var computed isArgument',
      level: 'var computed isVariable',
      calls: 'var static isVariable',
      tally: 'var static isVariable',
      elsewhere: 'var static isVariable',
      alias: 'var unresolved isVariable',
      mine: 'var thread-local isVariable',
      GREEN: 'var const isConstant',
      walk: 'var block isFunction',
      point_t: 'var typedef',
    };
    for (const [name, text] of Object.entries(expected))
      assert.equal(summary(program.lookupSymbol(name, { block }).symbol), text, name);
    const declared = [...block.globalBlock].find(({ name }) => name === 'elsewhere');
    assert.deepEqual([summary(declared), String(declared.value())], ['var unresolved isVariable', '6']);
    assert.equal(String(program.lookupGlobalSymbol('alias').value()), '6');
  });

  it('keep a variable, a struct and a label of one name apart', async () => {
    const program = await openSymbols();
    const block = blockAt(program, SYMBOLS, 'innermost');
    const find = (domain) => program.lookupSymbol('point', { block, domain }).symbol;
    assert.deepEqual([undefined, 'var', 'struct', 'label'].map(find).map(summary), [
      'var static isVariable',
      'var static isVariable',
      'struct typedef',
      'label label',
    ]);
    assert.deepEqual([find('var').line, find('struct').line], [lineOf(SYMBOLS, 'variable'), lineOf(SYMBOLS, 'struct')]);
    assert.equal(find('label').type, undefined);
    assert.equal(find('undef').domain, 'label');
    assert.equal(program.lookupSymbol('either').symbol, undefined);
    assert.throws(() => find('variable'), /'variable' is not a domain/);
  });

  it('say what the optimiser made of a variable', async () => {
    const source = 'library/optimized.c';
    const program = await openProgram(compile(source, { flags: ['-O2'] }));
    const { body } = program.lookupGlobalSymbol('main');
    const [answer, half, never] = ['answer', 'half', 'never'].map(
      (name) => program.lookupSymbol(name, { block: body }).symbol,
    );
    assert.deepEqual([answer, half, never].map(summary), [
      'var const isConstant',
      'var const-bytes isConstant',
      'var optimized-out isVariable',
    ]);
    assert.deepEqual(
      [answer, half, never].map((symbol) => String(symbol.value())),
      ['42', '0.5', '<optimized out>'],
    );
  });

  it('are found by their linkage, and a static in its own file first', async () => {
    const program = await openSymbols();
    assert.deepEqual(
      [program.lookupGlobalSymbol('tally'), program.lookupStaticSymbol('elsewhere')],
      [undefined, undefined],
    );
    assert.equal(program.lookupStaticSymbol('only_here').symtab.fullname(), fixture('library/elsewhere.c'));
    const tallyIn = (name) => program.lookupSymbol('tally', { block: program.lookupGlobalSymbol(name).body }).symbol;
    assert.deepEqual(
      ['walk', 'count'].map((name) => String(tallyIn(name).value())),
      ['4', '7'],
    );
    assert.deepEqual(program.lookupSymbol('level'), { symbol: undefined, isFieldOfThis: false });
  });

  it('are searched by pattern and kind', async () => {
    const program = await openSymbols();
    assert.deepEqual(names(program.searchSymbols('^(tally|point|mine)', 'variables')), [
      'mine',
      'point',
      'tally',
      'tally',
    ]);
    assert.deepEqual(names(program.searchSymbols(/^[wf]/g, 'functions')), ['from_header', 'walk']);
    assert.deepEqual(names(program.searchSymbols('point', 'types')), ['point', 'point_t']);
    assert.throws(() => program.searchSymbols('(', 'types'), /pattern is not valid/);
    assert.throws(() => program.searchSymbols('', 'labels'), /not 'labels'/);
  });

  it('lead to types', async () => {
    const program = await openSymbols();
    const sizes = {
      'struct point': 8,
      point_t: 8,
      'union either': 4,
      'enum colour': 4,
      'unsigned long': 8,
      'point_t *': 8,
    };
    for (const [name, size] of Object.entries(sizes)) {
      assert.deepEqual([program.lookupType(name).name, program.lookupType(name).size], [name, size]);
    }
    for (const name of ['absent', 'tally', 'union point', 'struct point_t'])
      assert.equal(program.lookupType(name), undefined, name);
  });

  it('refuse arguments of the wrong kind in a sentence', async () => {
    const program = await openSymbols();
    assert.throws(() => program.blockForPc(4096), /An address is a bigint, such as 0x1000n, and not 4096\./);
    assert.throws(() => program.findPcLine('main'), /An address is a bigint/);
    assert.throws(() => program.lookupSymbol(undefined), /A name is a string/);
    assert.throws(() => program.lookupSymbol('tally', { block: 'walk' }), /is not a Block/);
  });
});

describe('frames', () => {
  async function inRecursion() {
    const session = await launch(symbolsProgram());
    await runTo(session, SYMBOLS, 'recursion');
    await runTo(session, SYMBOLS, 'innermost');
    return session;
  }

  it('are linked both ways, and end at main', async () => {
    const { selectedFrame: newest } = await inRecursion();
    const [middle, oldest] = [newest.older, newest.older.older];
    assert.deepEqual(
      [newest, middle, oldest].map((frame) => frame.function.name),
      ['walk', 'walk', 'main'],
    );
    assert.deepEqual([newest.newer, oldest.older], [undefined, undefined]);
    assert.ok(middle.newer.equals(newest) && !middle.equals(newest));
    assert.equal(oldest.findSal().line, lineOf(SYMBOLS, 'call'));
    assert.ok(oldest.block.contains(oldest.pc));
    assert.match(String(oldest), /^#2 main at .*symbols\.c:\d+$/);
  });

  it('read a variable by name, from a block, or by its symbol', async () => {
    const { selectedFrame: frame } = await inRecursion();
    const { body } = frame.function;
    assert.equal(String(frame.readVar('level')), '200');
    assert.equal(String(frame.readVar('level', frame.block.superblock)), '100');
    const symbol = [...body].find(({ name }) => name === 'level');
    assert.deepEqual([frame.readVar(symbol), frame.older.readVar(symbol), symbol.value(frame.older)].map(String), [
      '20',
      '21',
      '21',
    ]);
    assert.throws(() => frame.readVar('absent'), /There is no variable named absent in walk\./);
    assert.throws(() => symbol.value(), /needs a frame/);
    assert.throws(() => symbol.value(frame.older.older), /belongs to walk, not to the frame of main/);
    assert.throws(() => frame.readVar('point_t'), /point_t/);
  });

  it('do not let a declaration further down hide anything yet', async () => {
    const session = await launch(symbolsProgram());
    await runTo(session, SYMBOLS, 'declaration');
    const frame = session.selectedFrame;
    assert.equal(String(frame.readVar('level')), '100');
    await session.next();
    assert.equal(String(frame.readVar('level')), '200');
  });

  it("become the session's starting point when selected, until it runs again", async () => {
    const session = await inRecursion();
    assert.equal(session.lookupSymbol('origin').symbol, undefined);
    session.selectedFrame.older.older.select();
    assert.equal(session.selectedFrame.level, 2);
    assert.equal(session.lookupSymbol('origin').symbol.type.name, 'point_t');
    assert.equal(String(await session.evaluate('origin.x')), '201');
    await session.next();
    assert.equal(session.selectedFrame.level, 0);
  });

  it('give addresses in the running program', async () => {
    const session = await inRecursion();
    const { program, selectedFrame: frame } = session;
    assert.equal(program.blockForPc(frame.pc), frame.block);
    assert.equal(program.findPcLine(frame.pc).line, lineOf(SYMBOLS, 'innermost'));
    assert.notEqual(frame.block.start, blockAt(await openSymbols(), SYMBOLS, 'innermost').start);
  });
});

describe('a real library', () => {
  it("is searched through glibc's separate debug file", async function () {
    needs(this, '/usr/share/doc/libc6-dbg');
    const { program } = await launch(symbolsProgram());
    const [{ pc, symtab }] = program.decodeLine('qsort');
    assert.match(symtab.objfile.debugFilename, /\.build-id/);
    assert.equal(program.blockForPc(pc).function.symtab.compunit, symtab.compunit);
    assert.equal(program.lookupGlobalSymbol('environ').value().error, undefined);
    assert.deepEqual(program.warnings, []);
  });
});
