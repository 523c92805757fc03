// C++ name lookup. Each variable of the fixture holds a number of its own.
const assert = require('node:assert/strict');
const { at, compile } = require('../support/fixtures');
const { launch, openProgram } = require('../support/sessions');
const { needs } = require('../support/tools');
const { blockAt, names } = require('./support');

const NAMES = 'library/names.cpp';

/** For each mark, in the order in which they run, what names mean there. Undefined is nothing. */
const MEANINGS = {
  inner: {
    value: 7,
    '::value': 1,
    'outer::value': 3,
    'inner::value': 7,
    only_outer: 4,
    only_global: 2,
    versioned: 5,
    unnamed: 6,
    NORTH: 8,
  },
  outer: { value: 3, 'inner::value': 7, 'v2::versioned': 5, 'Scoped::SOUTH': 9, 'Plain::NORTH': 8, SOUTH: undefined },
  shed: { saw: 12, value: 1, hammer: undefined },
  method: {
    value: 18,
    hidden: 21,
    inherited: 14,
    in_union: 20,
    shared: 17,
    only_global: 22,
    '::only_global': 2,
    CAPACITY: 15,
    DEPTH: 16,
    'Account::shared': 17,
  },
  'static-method': { only_global: 22, shared: 17 },
  lambda: { value: 18, captured: 23, only_outer: 24, only_global: 22 },
  directive: { box: 13, hammer: 10 },
  declaration: { value: 11, box: undefined },
  neither: { value: 1, hammer: undefined },
  end: {
    'kit::hammer': 10,
    'shed::saw': 12,
    'shortcut::value': 7,
    'outer::versioned': 5,
    'outer::unnamed': 6,
    'Base::shared': 17,
    'Account::shared': 17,
    'Account::DEPTH': 16,
    only_outer: undefined,
  },
};

function numberNamed(frame, name) {
  try {
    return frame.readVar(name).toNumber();
  } catch (error) {
    return /no variable named/.test(error.message) ? undefined : error.message;
  }
}

for (const [compiler, ...flags] of [
  ['g++'],
  ['g++', '-gdwarf-4'],
  ['g++', '-flto'],
  ['g++', '-fdebug-types-section'],
  ['clang++-22'],
  ['clang++-22', '-fdebug-types-section'],
]) {
  describe(`C++ names (${[compiler, ...flags].join(' ')})`, () => {
    let path;
    before(function () {
      needs(this, compiler);
      path = compile(NAMES, { compiler, flags: ['-std=c++17', ...flags] });
    });

    it('mean what the language says, wherever the program stands', async () => {
      const session = await launch(path);
      const marks = new Map(Object.keys(MEANINGS).map((mark) => [session.setBreakpoint(at(NAMES, mark)), mark]));
      const found = {};
      for (let stop; (stop = await session.resume()).reason === 'breakpoint';) {
        const mark = marks.get(stop.breakpoints[0]);
        const entries = Object.keys(MEANINGS[mark]).map((name) => [name, numberNamed(session.selectedFrame, name)]);
        found[mark] = Object.fromEntries(entries);
      }
      assert.deepEqual(found, MEANINGS);
    });

    it('mean nothing where they are blank', async () => {
      const program = await openProgram(path);
      const block = blockAt(program, NAMES, 'method');
      for (const name of [' ', '::', ':: ', ' (int)']) {
        assert.equal(program.lookupSymbol(name, { block }).symbol, undefined, name);
        assert.equal(program.lookupGlobalSymbol(name), undefined, name);
      }
    });

    it('tell a member of this from a symbol', async () => {
      const program = await openProgram(path);
      const block = blockAt(program, NAMES, 'method');
      for (const name of ['value', 'inherited', 'in_union']) {
        assert.deepEqual(program.lookupSymbol(name, { block }), { symbol: undefined, isFieldOfThis: true }, name);
      }
      for (const name of ['hidden', 'shared', 'peek']) {
        const { symbol, isFieldOfThis } = program.lookupSymbol(name, { block });
        assert.deepEqual([symbol.identifier, isFieldOfThis], [name, false]);
      }
      assert.equal(program.lookupSymbol('value', { block: blockAt(program, NAMES, 'lambda') }).isFieldOfThis, true);
      assert.equal(program.lookupSymbol('outer::inner::absent', { block }).symbol, undefined);
      assert.equal(program.lookupType('Id', block).size, 8);
      assert.equal(program.lookupType('Id'), undefined);
      assert.equal(program.lookupType('Account'), program.lookupType('class Account'));
    });

    it('come in three forms, with a switch for demangling', async () => {
      const program = await openProgram(path);
      const symbols = ['Account::peek', 'outer::inner::value', 'internal', 'plain_c', 'main'].map(
        (name) => program.lookupSymbol(name).symbol,
      );
      assert.deepEqual(
        symbols.map(({ name, linkageName, printName }) => [name, linkageName, printName]),
        [
          ['Account::peek', '_ZN7Account4peekEv', 'Account::peek()'],
          ['outer::inner::value', '_ZN5outer5inner5valueE', 'outer::inner::value'],
          ['internal', '_ZL8internald', 'internal(double)'],
          ['plain_c', 'plain_c', 'plain_c'],
          ['main', 'main', 'main'],
        ],
      );
      program.demangle = false;
      for (const symbol of symbols) assert.equal(symbol.printName, symbol.linkageName);
    });

    it('can be given as they are printed or linked', async () => {
      const program = await openProgram(path);
      const linked = (name) => program.lookupGlobalSymbol(name)?.linkageName;
      assert.equal(linked('Account::peek()'), '_ZN7Account4peekEv');
      assert.equal(linked('_ZN5outer5inner5valueE'), '_ZN5outer5inner5valueE');
      assert.equal(linked('_ZNK7Account3addEPKcm'), '_ZNK7Account3addEPKcm');
      assert.equal(linked('Account::operator<'), '_ZNK7AccountltERKS_');
      assert.equal(linked('largest<long, 2u>'), '_Z7largestIlLj2EET_S0_');
      assert.equal(linked('Account::add(int)'), '_ZNK7Account3addEi');
      assert.equal(linked('Account::add(char const*, unsigned long) const'), '_ZNK7Account3addEPKcm');
      assert.equal(linked('Account::add(double)'), undefined);
    });

    it('locate every overload and instance of a function, or just one', async () => {
      const program = await openProgram(path);
      const counts = {
        add: 2,
        'Account::add(int)': 1,
        probe: 3,
        'inner::probe': 1,
        '::outer::probe': 1,
        largest: 2,
        'largest<char, 3>': 1,
        'operator<': 1,
        _ZN7Account4peekEv: 1,
        [at(NAMES, 'template')]: 2,
      };
      for (const [location, count] of Object.entries(counts))
        assert.equal(program.decodeLine(location).length, count, location);
      assert.deepEqual(names(program.searchSymbols('::probe$', 'functions')), [
        'outer::inner::probe',
        'outer::probe',
        'shed::probe',
      ]);
    });
  });
}
