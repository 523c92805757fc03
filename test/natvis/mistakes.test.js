const assert = require('node:assert/strict');
const { readFileSync, writeFileSync } = require('node:fs');
const fc = require('fast-check');
const { compile, fixture, scratchFolder } = require('../support/fixtures');
const { launch, stoppedAt, textOf } = require('../support/sessions');
const { localsOf, rowsBelow, textsOf } = require('../values/support');
const { expectRows, natvisFile, rowsOf } = require('./support');

const SHOP = 'natvis/shop.cpp';
const BUILD = { compiler: 'g++', flags: ['-w'] };
const ROUTE = '<Type Name="Route"><DisplayString>{stops} stops</DisplayString></Type>';
const start = (visualizerFile) => stoppedAt(SHOP, 'ready', BUILD, { visualizerFile });
const expand = (inner) => `<Expand>${inner}</Expand>`;
const list = (inner) => expand(`<CustomListItems><Variable Name="i" InitialValue="0"/>${inner}</CustomListItems>`);

describe('mistakes in a natvis file', () => {
  const MISTAKES = {
    'an unknown name': ['<DisplayString>{total}</DisplayString>', /no member named total/],
    'a local of the program': ['<DisplayString>{stocked}</DisplayString>', /no member named stocked/],
    'a mistake in a branch not taken': ['<DisplayString>{count ? 1 : total}</DisplayString>', /named total/],
    'a syntax error': ['<DisplayString Condition="count +">many</DisplayString>', /Syntax error/],
    'an open brace': ['<DisplayString>{count</DisplayString>', /is not closed/],
    'a missing wildcard': ['<DisplayString>{$T1}</DisplayString>', /no wildcard for \$T1/],
    'a call': ['<DisplayString>{bump()}</DisplayString>', /is not called here/],
    'a call through this': [expand('<Item Name="a">this->bump()</Item>'), /is not called here/],
    'an overloaded operator': ['<DisplayString>{(*this)[1]}</DisplayString>', /cannot be indexed/],
    'an assignment': ['<DisplayString>{count = 1}</DisplayString>', /never changes the program/],
    'a write in a loop': [list('<Loop><Exec>count++</Exec></Loop>'), /never changes the program/],
    'a missing child': [expand('<ArrayItems><Size>1</Size></ArrayItems>'), /needs a <ValuePointer>/],
    'an unknown element': [expand('<Itme Name="a">count</Itme>'), /cannot hold <Itme>/],
    'a row that names itself': [expand('<Item Name="a">this->a</Item>'), /no member named a/],
    'an endless intrinsic': [
      '<Intrinsic Name="f" Expression="f() + f()"/><DisplayString>{f()}</DisplayString>',
      /without end/,
    ],
    'malformed XML': ['<DisplayString Condition="count < 1">few</DisplayString>', /Unescaped `<`/],
  };
  for (const [title, [inner, reason]] of Object.entries(MISTAKES)) {
    it(`loses only the entry that has ${title}, and says so once`, async () => {
      const path = natvisFile('<Type Name="Counter">', inner, '</Type>', ROUTE);
      const session = await start(path);
      for (let round = 0; round < 2; round++) assert.equal(await textOf(session, 'counter'), '{count = 7}');
      await expectRows(session, { counter: 'count = 7' });
      assert.equal(await textOf(session, 'route'), '3 stops');
      const [warning, ...others] = session.program.warnings;
      assert.deepEqual([warning.startsWith(`${path}:3: `), others], [true, []], warning);
      assert.match(warning, reason);
    });
  }

  it('goes on to the next entry for the type, and to the next file', async () => {
    const old = natvisFile('<Type Name="Route" Priority="High"><DisplayString>{halts}</DisplayString></Type>');
    const wide = natvisFile(ROUTE);
    writeFileSync(wide, `\ufeff${readFileSync(wide, 'utf8')}`, 'utf16le');
    const session = await start([old, '/no/such.natvis', scratchFolder(), wide]);
    assert.equal(await textOf(session, 'route'), '3 stops');
    const [missing, folder, entry] = session.program.warnings;
    assert.match(missing, /"visualizerFile" is not used: \/no\/such.natvis does not exist/);
    assert.match(folder, /is not a file/);
    assert.match(entry, /own.natvis:2: The entry for Route \(line 2\) is not used/);
  });

  it('keeps an entry that names a missing type only under a condition, until that holds', async () => {
    const session = await start(
      natvisFile(
        '<Type Name="Stop"><DisplayString Condition="minute == 45">{*(Terminus *)next}</DisplayString>',
        '<DisplayString>at {minute}</DisplayString></Type>',
      ),
    );
    assert.deepEqual([await textOf(session, 'first'), session.program.warnings], ['at 15', []]);
    assert.equal(await textOf(session, 'third'), '{minute = 45, next = 0x0}');
    assert.match(session.program.warnings.join(), /own.natvis:2: .* there is no type Terminus/);
  });

  it('gives up a loop that yields nothing, and pages one that never ends', async () => {
    const session = await start(
      natvisFile(
        `<Type Name="Counter">${list('<Loop><Exec>i++</Exec></Loop>')}</Type>`,
        `<Type Name="Ring">${list('<Loop><Item>i++</Item></Loop>')}</Type>`,
      ),
    );
    assert.deepEqual(await rowsOf(session, 'counter'), []);
    assert.match(session.program.warnings.join(), /own.natvis:2: .* The loop was given up/);
    assert.deepEqual((await rowsOf(session, 'ring')).slice(-2), ['[9] = 9', '[1000…] = ']);
  });

  it('ends an entry that shows or expands itself', async () => {
    const twice = expand('<ExpandedItem>*this</ExpandedItem>'.repeat(2));
    const session = await start(
      natvisFile(`<Type Name="Counter"><DisplayString>{*this}{*this}</DisplayString>${twice}</Type>`),
    );
    assert.match(await textOf(session, 'counter'), /^…{2,300}$/);
    assert.match((await rowsOf(session, 'counter'))[0], /^\[more\] = /);
  });

  it('survives random edits of a file, and leaves the program as it was', async () => {
    const words = readFileSync(fixture('natvis/shop.natvis'), 'utf8').split(/(?<=[ <>"{}])|(?=[<>"{}])/);
    const position = fc.nat(words.length - 1);
    const edits = fc.array(fc.tuple(position, position), { minLength: 8, maxLength: 30 });
    for (const swaps of fc.sample(edits, { seed: 1, numRuns: Number(process.env.NATVIS_EDITS ?? 6) })) {
      const [path, edited] = [natvisFile(), [...words]];
      // Only words are moved, so that most entries stay well-formed.
      for (const [to, from] of swaps) if (!/[<>"]/.test(words[to] + words[from])) edited[to] = words[from];
      writeFileSync(path, edited.join(''));
      const session = await start(path);
      const rows = localsOf(session.selectedFrame);
      for (const row of rows) textsOf([row, ...rowsBelow(row, 3)]);
      assert.equal((await session.resume()).exitCode, 0);
      await session.close();
    }
  });

  it('refuses a key that is no path', async () => {
    await assert.rejects(
      launch(compile(SHOP, BUILD), { visualizerFile: 3 }),
      /"visualizerFile" must be a path, or a list/,
    );
  });
});
