const assert = require('node:assert/strict');
const { clientAt } = require('../support/client');
const { fixture } = require('../support/fixtures');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { checkExpressions, expectTexts, localsOf } = require('../values/support');
const { expectRows, natvisFile } = require('./support');

const SHOP = 'natvis/shop.cpp';
const visualizerFile = fixture('natvis/shop.natvis');

for (const compiler of ['g++', 'clang++-22']) {
  describe(`natvis, with ${compiler}`, () => {
    const start = () => stoppedAt(SHOP, 'ready', { compiler, flags: ['-w'] }, { visualizerFile });
    before(function () {
      needs(this, compiler);
    });

    it('shows the first display string that applies', async () => {
      const session = await start();
      await expectTexts(session, {
        stocked: '3 of 8 used',
        bare: 'empty shelf',
        pointer: '0x… 3 of 8 used',
        shelves: '{3 of 8 used, empty shelf} (size 2)',
        '$raw(bare)': '{items = 0x0, used = 0, room = 0}',
        ring: '{any = 0x…}',
        index: '{ words=4, orders=24 }',
        label: 'price "πr" 0x2A even',
        chain: '1 tag, "new", 3/8, 5 free',
        shape: 'shape 1 of radius 5',
        square: 'shape 1',
        level: '#1',
        prices: '2 of 3 doubles by weight',
        hidden: '#9',
        bits: '8 bits',
      });
      assert.deepEqual(session.program.warnings, []);
    });

    it('expands every kind of collection', async () => {
      const session = await start();
      await expectRows(session, {
        stocked: '[0] = 4; [1] = 5; [2] = 6; [free] = 5',
        pointer: '[0] = 4; [1] = 5; [2] = 6; [free] = 5',
        bare: '[free] = 0',
        route: '[0] = 15; [1] = 30; [2] = 45',
        ring: '[0] = 1; [1] = 2',
        index: '[apple] = 1; [fig] = 2; [kiwi] = 3; [pear] = 4',
        grid: '[0,0] = 0x1; [0,1] = 0x2; [0,2] = 0x3; [1,0] = 0x4; [1,1] = 0x5; [1,2] = 0x6',
        columns: '[1,1] = 1; [2,1] = 2; [1,2] = 3; [2,2] = 4; [1,3] = 5; [2,3] = 6',
        label: 'length = 10; [flags] = 0b101010; [letters] = 5 letters',
        "label.'[letters]'": "first = 112 'p'",
        counter: '[0] = 7; [1] = 8',
        chain: '[0] = 1; [1] = 2; [2] = 4; [3] = 5; [4] = 6; [free] = 5',
        shape: '[id] = 1; [radius] = 5',
        prices: '[0] = 1.5; [1] = 2.5',
        ages: '["ann"] = 30; ["bob"] = 41; ["cy"] = 7; [3] = 4',
      });
      assert.deepEqual(session.program.warnings, []);
    });

    it('gives rows expressions that reach them, and changes the meaning of no other', async () => {
      const session = await start();
      const rows = localsOf(session.selectedFrame).filter(
        ({ name }) => !/^(wild|broken|vast|long_ring|stops)$/.test(name),
      );
      assert.ok((await checkExpressions(session, rows, 2)) > 100);
      await expectTexts(session, {
        'stocked[1]': '5',
        'stocked[3]': 'error: The index 3 is out of range: there are 3 elements.',
        'label.length': '5',
        'counter[1]': '-1',
        'counter[#1]': '8',
        'counter.size()': '700',
      });
    });
  });
}

describe('natvis', () => {
  it('says so where an object is corrupt, and blames no entry', async () => {
    const session = await stoppedAt(SHOP, 'ready', { compiler: 'g++', flags: ['-w'] }, { visualizerFile });
    await expectTexts(session, {
      'wild[1]': /^<.*0x14/,
      'negative[0]': /corrupt: its size is -4/,
      'broken[1]': /corrupt: it ends after 1 of 3 elements/,
      '*(Shelf *)8': /^<invalid: the memory at 0x10 cannot be read>/,
    });
    assert.deepEqual(session.program.warnings, []);
  });

  it('pages, sets and copies through the adapter, with the keys of cppdbg', async () => {
    const config = { visualizerFile: ['shop.natvis'], cwd: fixture('natvis'), showDisplayString: true };
    const client = await clientAt(SHOP, 'ready', { compiler: 'g++', flags: ['-w'] }, config);
    const watch = (expression) => client.request('evaluate', { expression, frameId: client.frame.id });
    const vast = await watch('vast');
    assert.deepEqual([vast.indexedVariables, vast.namedVariables], [2_000_000_000, 2]);
    assert.equal((await client.variables(vast, { filter: 'indexed', start: 2, count: 1 }))[0].value, '6');

    let stretch = await watch('long_ring');
    for (const start of [1000, 2000])
      stretch = (await client.variables(stretch)).find(({ name }) => name === `[${start}…]`);
    assert.equal((await client.variables(stretch)).at(-1).value, '2499');

    const { variablesReference } = await watch('route');
    await client.request('setVariable', { variablesReference, name: '[1]', value: '31' });
    assert.equal(await client.evaluate('second.minute'), '31');
    assert.equal(await client.evaluate('label', 'clipboard'), '"price list"');
    assert.equal(await client.evaluate('stocked,x'), '0x3 of 0x8 used');
    assert.deepEqual(Object.keys(await client.values(await watch('bare,view(brief)'))), ['[raw]']);
    assert.equal((await watch('index')).namedVariables, 0);
    assert.equal(client.output('console'), '');
  });

  it('knows the structs of C by tag and by typedef', async () => {
    const own = natvisFile(
      '<Type Name="Point"><DisplayString>({x,g}, {y,g})</DisplayString></Type>',
      '<Type Name="path"><DisplayString>{points,[count]}</DisplayString></Type>',
    );
    const session = await stoppedAt('natvis/plain.c', 'ready', {}, { visualizerFile: own });
    await expectTexts(session, { path: '{(1, 2), (3, 4.5)}' });
    await expectRows(session, { 'points[1]': 'x = 3; y = 4.5' });
  });

  it('finds the file that a Rust crate names', async function () {
    needs(this, 'rustc');
    const session = await stoppedAt('natvis/spans.rs', 'ready');
    await expectTexts(session, {
      span: 'from 10 to 15',
      borrowed: 'from 10 to 15',
      far: 'Some(2.5 m)',
      loads: '[room for 2, first 1]',
      stack: '1 spare, of 16 bytes',
    });
    await expectRows(session, { span: '[end] = 15', borrowed: '[end] = 15', stack: '[0] = "b"; [1] = "a"' });
    await expectTexts(session, { "borrowed.'[end]'": '15', 'stack[#1]': '"a"' });
    assert.deepEqual(session.program.warnings, []);
  });
});
