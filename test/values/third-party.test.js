// The types of popular libraries, as Debian packages them.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { cpSync } = require('node:fs');
const { join } = require('node:path');
const { fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { checkExpressions, expectTexts, localsOf, rowsBelow, textsOf } = require('./support');

const expect = (session, table) => expectTexts(session, table, { sideEffects: false });

for (const [version, compiler] of [
  [5, 'g++'],
  [6, 'clang++-22'],
]) {
  describe(`Qt ${version}, from ${compiler}`, () => {
    const headers = `/usr/include/x86_64-linux-gnu/qt${version}`;
    const flags = ['-std=c++17', '-fPIC', '-w', `-I${headers}`, `-I${headers}/QtCore`, `-lQt${version}Core`];
    const start = () => stoppedAt('values/qt.cpp', 'ready', { compiler, flags });
    before(function () {
      needs(this, compiler, headers);
    });

    it('shows strings, pointers and variants', async () => {
      await expect(await start(), {
        city: '"Lisbon"',
        'city == "Lisbon" && city.size() == 6 && no_text.isEmpty()': 'true',
        no_text: '""',
        smile: '"é😀"',
        literal: '"fixed"',
        view: '"isb"',
        latin: '"plain"',
        letter: "76 'L'",
        bytes: '"a\\0b"',
        no_bytes: '""',
        pair: '{first = 1, second = "one"}',
        shared: '{x = 7, y = 8} (strong 1, weak 1)',
        weak: '{x = 7, y = 8} (strong 1, weak 1)',
        no_shared: 'nullptr',
        'scoped->y': '10',
        number: '42 (int)',
        ratio: '2.5 (double)',
        flag: 'true (bool)',
        named: '"Lisbon" (QString)',
        texts: '{"a", "b"} (size 2; QStringList)',
        invalid: 'invalid',
      });
    });

    it('shows containers', async () => {
      const session = await start();
      await expect(session, {
        floors: '{3, 5, 8} (size 3)',
        'floors[1] + stock["nails"] + places["home"].y': '51',
        list: '{2, 3} (size 2)',
        points: '{{x = 1, y = 2}, {x = 3, y = 4}} (size 2)',
        wides: '{{a = 1, b = 2, c = 3}} (size 1)',
        movables: '{{n = 6}} (size 1)',
        colours: '{green} (size 1)',
        pointers: '{"p"} (size 1)',
        words: '{"a", "b"} (size 2)',
        queue: '{4} (size 1)',
        stack: '{1, 2} (size 2)',
        'stack.top()': '2',
        few: '{1, 2, 3} (size 3)',
        stock: '{"nails": 40, "screws": 25} (size 2)',
        repeated: "{1: 97 'a', 1: 97 'a'} (size 2)",
        places: '{"home": {x = 5, y = 6}} (size 1)',
        many: '{1: 2, 1: 2} (size 2)',
        seen: '{7} (size 1)',
        ...Object.fromEntries(['no_floors', 'no_list', 'no_stock', 'no_places'].map((name) => [name, '{} (size 0)'])),
      });
      for (const [name, power] of Object.entries({ squares: 2, cubes: 3 })) {
        const expected = Array.from({ length: 300 }, (_, n) => [`[${n}]`, String(n ** power)]);
        const rows = rowsBelow({ value: await session.evaluate(name) }).slice(0, -1);
        assert.deepEqual(textsOf(rows), Object.fromEntries(expected));
      }
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 2)) > 100);
    });

    it('sets an element, unless a copy of the container shares it', async () => {
      await expectTexts(await start(), {
        'floors[0] = 4, floors': '{4, 5, 8} (size 3)',
        'stock["nails"] = 1': '1',
        'city[0] = 65': /^error: .*shared with other copies/,
      });
    });
  });
}

describe('Eigen and nlohmann::json', () => {
  const start = () => stoppedAt('values/eigen-json.cpp', 'ready', { flags: ['-I/usr/include/eigen3'] });
  before(function () {
    needs(this, '/usr/include/eigen3', '/usr/include/nlohmann');
  });

  it('shows a matrix by rows, however it is stored', async () => {
    const grid = '{{1, 2, 3}, {4, 5, 6}} (size 2 × 3)';
    await expect(await start(), {
      fixed: '{{1, 2}, {3, 4}} (size 2 × 2)',
      ...Object.fromEntries(['grid', 'by_row', 'tall', 'bounded', 'array'].map((name) => [name, grid])),
      no_grid: '{} (size 0 × 0)',
      column: '{1, 2, 3} (size 3)',
      row: '{4, 5, 6} (size 3)',
      mapped: '{{1, 4}, {2, 5}, {3, 6}} (size 3 × 2)',
      strided: '{1, 3, 5} (size 3)',
      block: '{{2, 3}, {5, 6}} (size 2 × 2)',
      second_row: '{4, 5, 6} (size 3)',
      reference: '{{2, 3}, {5, 6}} (size 2 × 2)',
      turn: '{w = 1, x = 2, y = 3, z = 4}',
      'grid(1, 2)': '6',
      'by_row(0, 1) + row(2) + row[0] + column.z()': '15',
      'grid.size() + grid.rows()': '8',
      'grid(2, 0)': 'error: There is no element (2, 0): the size is 2 × 3.',
    });
  });

  it('shows JSON as what it holds', async () => {
    const session = await start();
    await expect(session, {
      config: '{"name": "shop", "open": true, "owner": null, "sizes": {1, -2, 2.5}} (size 4)',
      'config["sizes"][1]': '-2',
      'config["name"] == "shop" && config["owner"].is_null() && config.contains("open")': 'true',
      nothing: 'null',
      text: '"text"',
      empty: '{} (size 0)',
      bytes: /^\{1 .*, 2 .*\} \(size 2\)$/,
      ordered: '{"z": 1, "a": 2} (size 2)',
    });
    assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 2)) > 100);
  });
});

describe('anyhow, serde_json and tokio', () => {
  const REGISTRY = '/usr/share/cargo/registry';
  let project;
  before(function () {
    needs(
      this,
      'cargo',
      ...['anyhow', 'indexmap', 'serde-json', 'tokio'].map((name) => `/usr/share/doc/librust-${name}-dev`),
    );
    project = scratchFolder('crates');
    cpSync(fixture('values/crates'), project, { recursive: true });
    const sources = ['source.crates-io.replace-with="debian"', `source.debian.directory="${REGISTRY}"`];
    execFileSync('cargo', ['build', '--offline', '-j1', ...sources.flatMap((line) => ['--config', line])], {
      cwd: project,
      env: { ...process.env, CARGO_TARGET_DIR: 'target' },
      stdio: 'pipe',
    });
  });

  it('shows errors with their contexts, JSON, and what locks and guards hold', async () => {
    const session = await launch(join(project, 'target/debug/crates'));
    session.setBreakpoint(`${join(project, 'src/main.rs')}:${lineOf('values/crates/src/main.rs', 'ready')}`);
    await session.resume();
    await expect(session, {
      literal: '"no stock"',
      formatted: '"only 3 left"',
      converted: 'ParseIntError {kind: InvalidDigit}',
      explained: '{context: "reading settings", error: Os {code: 2}}',
      layered: '{context: "starting", error: {context: "step 3", error: "root"}}',
      absent: '"nothing there"',
      config: '{"name": "shop", "open": true, "owner": null, "sizes": [1, -2, 2.5]} (len 4)',
      'config["sizes"][1]': '-2',
      'config["name"] == "shop" && config["owner"].is_null()': 'true',
      text: '"text"',
      empty: '{} (len 0)',
      ordered: '{"z": 1, "a": 2} (len 2)',
      idle: '1',
      busy: '[2] (len 1; locked)',
      guard: '[2] (len 1)',
      shared: '3 (locked; strong 2, weak 0)',
      owned: '3',
      mapped: '5',
      open: '6',
      read: '7 (locked)',
      written: '8 (locked)',
      '*reader + *writer + *part + *owned_reader': '35',
    });
    assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 2)) > 80);
  });
});
