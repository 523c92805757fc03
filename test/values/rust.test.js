const assert = require('node:assert/strict');
const { basename } = require('node:path');
const { scopesOf } = require('scopewalk');
const { lineOf } = require('../support/fixtures');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { checkExpressions, expectTexts, localsOf, OLDEST_RUSTC, rowsBelow, textsOf } = require('./support');

const SOURCE = 'values/library.rs';
const ERRORS = 'values/errors.rs';
const POINT = 'Point {x: 1, y: 2}';

for (const compiler of ['rustc', OLDEST_RUSTC])
  describe(`the values of Rust, from ${basename(compiler)}`, () => {
    const start = (mark = 'ready') => stoppedAt(SOURCE, mark, { compiler });
    before(function () {
      needs(this, compiler);
    });

    it('shows scalars, structs and tuples as Rust writes them', async () => {
      await expectTexts(await start(), {
        byte: '200',
        small: '-5',
        huge: String(2n ** 128n - 1n),
        letter: "'é'",
        unit: '()',
        point: POINT,
        meters: 'Meters(1.5)',
        marker: 'Marker',
        pair: '(1, "two")',
        array: '[1, 2, 3]',
        reference: POINT,
        twice: '200',
        'r#fn': 'fn(i64) -> i64',
        function: '0x… <library::triple>',
        closure: 'closure {point__x: 1}',
        raw: `0x… ${POINT}`,
      });
    });

    it('shows an enum as its active variant, in a niche too', async () => {
      await expectTexts(await start(), {
        colour: 'Green',
        dot: 'Dot',
        circle: 'Circle(2.5)',
        rect: 'Rect {w: 3, h: 4}',
        niche_b: 'B',
        niche_flag: 'Flag(true)',
        niche_c: 'C',
        signed: 'Low(9)',
        only: 'One(1)',
        chain: 'Link(1, End)',
        some: 'Some(5)',
        some_ref: `Some(${POINT})`,
        some_text: 'Some("hi")',
        some_wide: 'Some(7)',
        nested: 'Some(None)',
        ok: 'Ok(1)',
        err: 'Err("bad")',
        ...Object.fromEntries(['none', 'no_ref', 'no_text', 'no_wide'].map((name) => [name, 'None'])),
      });
    });

    it('shows strings and collections', async () => {
      const session = await start();
      await expectTexts(session, {
        text: '"héllo\\n"',
        string: '"wörld"',
        empty: '""',
        path: '"/tmp/x"',
        path_ref: '"/tmp/x"',
        os_text: '"os"',
        c_text: '"c"',
        cow: 'Borrowed("cow")',
        slice: '[2, 3] (len 2)',
        numbers: '[10, 20, 30] (len 3)',
        no_numbers: '[] (len 0)',
        units: '[(), ()] (len 2)',
        words: '["a", "b"] (len 2)',
        ring: '[1, 2, 3, 4] (len 4)',
        list: '[1, 2] (len 2)',
        heap: '[9, 1] (len 2)',
        ages: '{"bob": 41} (len 1)',
        no_ages: '{} (len 0)',
        seen: '[7] (len 1)',
        sorted: '{"a": 1, "b": 2} (len 2)',
        no_sorted: '{} (len 0)',
        ordered: '[1, 2, 3] (len 3)',
      });
      const entries = async (name) => textsOf(rowsBelow({ value: await session.evaluate(name) }).slice(0, -1));
      const table = (length, entry) =>
        Array.from({ length }, (_, n) => entry(n)).map(([key, value]) => [`[${key}]`, `${value}`]);
      assert.deepEqual(await entries('squares'), Object.fromEntries(table(50, (n) => [2 * n, 4 * n * n])));
      assert.deepEqual(
        Object.entries(await entries('cubes')),
        table(1000, (n) => [n, n ** 3]),
      );
    });

    it('shows what pointers, cells, locks and trait objects hold', async () => {
      await expectTexts(await start(), {
        boxed: POINT,
        boxed_text: '"box"',
        boxed_slice: '[1, 2] (len 2)',
        rc: '5 (strong 2, weak 1)',
        weak: '5 (strong 2, weak 1)',
        dangling: 'dangling',
        arc: `${POINT} (strong 1, weak 0)`,
        rc_text: '"rc" (strong 1, weak 0)',
        arc_slice: '[4, 5] (len 2; strong 1, weak 0)',
        cell: '1',
        ref_cell: '[2] (len 1)',
        borrowed: '3 (mutably borrowed)',
        borrow: '3',
        mutex: '4',
        locked: '5 (locked)',
        guard: '5',
        rw_lock: '6',
        object: POINT,
        boxed_object: POINT,
        rc_object: `${POINT} (strong 1, weak 0)`,
        error: '"boom"',
        atomic: '8',
        atomic_flag: 'true',
        non_zero: '3',
        pause: '1.5 s',
      });
    });

    it('shows errors as they print themselves', async () => {
      const missing = 'Os {code: 2} (ENOENT: No such file or directory)';
      const table = {
        missing,
        simple: 'Error {kind: TimedOut}',
        custom: 'Custom {kind: InvalidData, error: "bad header"}',
        own: 'Custom {kind: Other, error: OutOfStock {item: 3}}',
        constant: 'Error {kind: UnexpectedEof, message: "failed to fill whole buffer"}',
        result: 'Err(Error {kind: NotFound})',
        message: '"out of stock"',
        borrowed: '"out of stock"',
        sendable: '"sent"',
        wrapped: missing,
        typed: 'OutOfStock {item: 4}',
        parsed: 'ParseIntError {kind: InvalidDigit}',
        'simple.kind() == ErrorKind::TimedOut && own.error.item == 3 && missing.code == 2': 'true',
      };
      await expectTexts(await stoppedAt(ERRORS, 'ready', { compiler }), table, { sideEffects: false });
    });

    it('shows what ends in something unsized, and a type with no values', async () => {
      const session = await stoppedAt(ERRORS, 'ready', { compiler });
      await expectTexts(session, {
        packet: 'Packet {id: 7, body: [10, 20, 30]}',
        'packet.id + packet.body[1] as u16': '27',
        'size_of_val(packet)': '16',
        parcel: 'Packet {id: 8, body: 500}',
        'parcel.body': '500',
        boxed: 'Packet {id: 9, body: [1, 2]}',
        counted: 'Packet {id: 10, body: [3]} (strong 1, weak 0)',
        counted_object: 'Packet {id: 11, body: 6} (strong 1, weak 0)',
        nested: 'Envelope {stamp: 1, packet: Packet {id: 12, body: [4, 5]}}',
        nested_object: 'Envelope {stamp: 2, packet: Packet {id: 13, body: 7}}',
        cell: 'OutOfStock {item: 5} (strong 1, weak 0)',
        locked: '[8, 9] (strong 1, weak 0)',
        packets: '[Packet {id: 1, body: 2}] (len 1)',
        paths: '["a"] (len 1)',
        handle: '0x…',
        '*handle': 'Handle',
        ...Object.fromEntries(['path', 'boxed_path'].map((name) => [name, '"/tmp/x"'])),
        shared_path: '"/tmp/x" (strong 1, weak 0)',
        os_text: '"os"',
        ...Object.fromEntries(['c_text', 'owned_c_text', 'boxed_c_text'].map((name) => [name, '"c text"'])),
        shared_c_text: '"c text" (strong 1, weak 0)',
      });
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 3)) > 100);
    });

    it('shows a run of lets as one scope, with each binding its own', async () => {
      const session = await start('shadows');
      const line = lineOf(SOURCE, 'first');
      const scopes = scopesOf(session.selectedFrame).filter(({ kind }) => kind === 'block');
      assert.deepEqual(
        scopes.map((scope) => Object.entries(textsOf(scope.rows())).map((entry) => entry.join(' = '))),
        [
          ['inner = 4', 'more = 5'],
          [
            'input = 1',
            `x (shadowed, line ${line}) = 1`,
            'y = 2',
            `x (shadowed, line ${line + 2}) = 3`,
            'x = "3"',
            'z = 1',
          ],
        ],
      );
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 0)) === 8);
      assert.equal(scopesOf(session.selectedFrame.older).filter(({ kind }) => kind === 'block').length, 1);
    });

    it('lists and evaluates a thread_local! under its own name', async () => {
      const session = await start();
      const expected = {
        COUNTER: '6',
        NAMES: '["ann"] (len 1)',
        EAGER: '"e"',
        UNUSED: '<not yet initialized in this thread>',
      };
      const rows = scopesOf(session.selectedFrame)
        .find(({ kind }) => kind === 'thread-local')
        .rows();
      const own = rows.filter(({ name }) => name in expected);
      assert.deepEqual(textsOf(own), expected);
      assert.ok((await checkExpressions(session, own, 1)) > 4);
      await expectTexts(session, { ...expected, 'NAMES[0]': '"ann"', 'library::COUNTER + 1': '7' });
    });

    it('assigns to a thread_local! (live process)', async () => {
      await expectTexts(await start(), { 'COUNTER = 7': '7', 'library::COUNTER + 1': '8' });
    });

    it('reaches the parts of what a reference refers to, and its raw view', async () => {
      const locals = localsOf((await start()).selectedFrame);
      const below = (name) => rowsBelow(locals.find((row) => row.name === name)).map(({ expression }) => expression);
      assert.deepEqual(below('to_words'), ['to_words[0]', 'to_words[1]', '$raw(*to_words)']);
      assert.deepEqual(below('twice_words'), ['twice_words[0]', 'twice_words[1]', '$raw(*(*twice_words))']);
      assert.deepEqual(below('to_rc'), ['*(*to_rc)', '$raw(*to_rc)']);
    });

    it('gives every row an expression that reaches it', async () => {
      const session = await start();
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 3)) > 250);
    });
  });
