// Inline values and debug hovers: a name means the variable of the block in which it is written.
const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { clientAt } = require('../support/client');
const { fixture, lineOf } = require('../support/fixtures');
const { needs } = require('../support/tools');

const NONE = undefined;

function documentOf(client, source) {
  return { frameId: client.frame.id, path: fixture(source), text: readFileSync(fixture(source), 'utf8') };
}

/** What a hover shows on each occurrence of `name` in the code of a marked line. */
async function hovers(client, source, mark, name) {
  const document = documentOf(client, source);
  const line = lineOf(source, mark);
  const code = document.text.split('\n')[line - 1].replace(/\/\/.*/, '');
  const values = [];
  for (const { index: character } of code.matchAll(new RegExp(`\\b${name}\\b`, 'g'))) {
    const { found } = await client.request('scopewalk/expressionAt', { ...document, line, character });
    values.push(found && (await client.evaluate(found.expression, 'hover')));
  }
  return values;
}

async function expectHovers(client, source, name, table) {
  const seen = {};
  for (const mark of Object.keys(table)) seen[mark] = await hovers(client, source, mark, name);
  assert.deepEqual(seen, table);
}

describe('names in the editor', () => {
  for (const compiler of ['gcc', 'clang-22']) {
    it(`resolves C names by their blocks (${compiler})`, async function () {
      needs(this, compiler);
      const client = await clientAt('editor/names.c', 'stop', { compiler });
      await expectHovers(client, 'editor/names.c', 'x', {
        global: ['100'],
        other: [NONE],
        'uses-global': ['100'],
        before: ['100'],
        outer: ['1'],
        'one-line': [NONE, NONE, '1'],
        for: [NONE, NONE, NONE],
        'for-body': [NONE],
        'after-for': ['1'],
        macro: ['1'],
        'macro-declared': [NONE],
        middle: ['2.5'],
        member: ['12', '10'],
        stop: [NONE, '"three"', NONE],
        'after-inner': ['2.5'],
        dropped: [NONE],
        'dropped-use': [NONE],
        end: ['1'],
      });
    });
  }

  for (const compiler of ['g++', 'clang++-22']) {
    it(`resolves C++ members, namespaces, bindings and lambdas (${compiler})`, async function () {
      needs(this, compiler);
      const source = 'editor/names.cpp';
      const client = await clientAt(source, 'call', { compiler, flags: ['-std=c++20'] });
      await expectHovers(client, source, 'size', {
        constructor: [NONE, NONE, NONE],
        'constructor-body': [NONE],
        member: ['7', '100', '200'],
        if: ['6', '6'],
        binding: ['6'],
        after: ['7'],
        template: [NONE],
      });
      await expectHovers(client, source, 'by', { if: ['3'], lambda: [NONE], 'in-lambda': [NONE], after: ['3'] });
      await expectHovers(client, source, 'right', { binding: ['8'] });

      await client.breakAt(source, 'in-lambda');
      await client.run('continue');
      await expectHovers(client, source, 'by', { if: [NONE], 'in-lambda': ['50'], after: [NONE] });
      await expectHovers(client, source, 'size', { member: [NONE, '100', '200'], 'in-lambda': ['6'] });
    });
  }

  it('starts a Rust binding after its initialiser', async function () {
    needs(this, 'rustc');
    const client = await clientAt('editor/names.rs', 'stop');
    await expectHovers(client, 'editor/names.rs', 'x', {
      parameter: ['1'],
      first: ['2', '1'],
      second: ['20', '2'],
      for: [NONE, '20', '20'],
      'for-body': [NONE],
      closure: [NONE, NONE],
      match: ['20'],
      'other-arm': ['20'],
      arm: ['25'],
      tuple: ['25'],
      stop: ['25'],
      'if-let': [NONE, '20'],
      end: ['20'],
    });
    await client.breakAt('editor/names.rs', 'in-closure');
    await client.run('continue');
    await expectHovers(client, 'editor/names.rs', 'x', { first: [NONE, NONE], 'in-closure': ['20'] });
  });

  it('gives inline values from the start of the function down to the current line', async () => {
    const source = 'editor/names.c';
    const client = await clientAt(source, 'stop');
    const { values } = await client.request('scopewalk/inlineValues', documentOf(client, source));
    const shown = values.filter(({ name }) => name === 'x').map(({ range, value }) => [range.line, value]);
    const expected = {
      before: '100',
      outer: '1',
      'one-line': '1',
      'after-for': '1',
      macro: '1',
      middle: '2.5',
      inner: '"three"',
      stop: '"three"',
    };
    assert.deepEqual(
      shown,
      Object.entries(expected).map(([mark, value]) => [lineOf(source, mark), value]),
    );
  });

  it('shows no local once the text has moved from the lines that were compiled', async () => {
    const client = await clientAt('shadow.c', 'inner');
    const document = documentOf(client, 'shadow.c');
    const { values } = await client.request('scopewalk/inlineValues', { ...document, text: `\n${document.text}` });
    assert.deepEqual(
      values.filter(({ name }) => name === 'x'),
      [],
    );
  });
});
