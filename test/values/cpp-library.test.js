const assert = require('node:assert/strict');
const { runTo, stoppedAt } = require('../support/sessions');
const { useTarget } = require('../support/targets');
const { needs, needsToAttach } = require('../support/tools');
const {
  checkExpressions,
  expectTexts,
  LIBRARIES,
  localsOf,
  OLDER_LIBRARIES,
  rowsBelow,
  textsOf,
} = require('./support');

const SOURCE = 'values/library.cpp';

for (const [library, { needs: tools, options }] of Object.entries({ ...LIBRARIES, ...OLDER_LIBRARIES })) {
  describe(`the formatters of ${library}`, () => {
    const start = () => stoppedAt(SOURCE, 'ready', options);
    before(function () {
      needs(this, ...tools);
    });

    it('shows strings', async () => {
      await expectTexts(await start(), {
        empty: '""',
        small: '"héllo"',
        large: `"${'x'.repeat(40)}"`,
        with_null: '"a\\0b"',
        wide: '"wide ✓"',
        utf16: '"smile 😀"',
        utf32: '"ü"',
        view: '"two"',
        path: '"/usr/share/dict"',
      });
    });

    it('shows sequences and adaptors', async () => {
      const session = await start();
      await expectTexts(session, {
        numbers: '{1, 2, 3} (size 3)',
        row: '{{6, 7}, height = 2}',
        alias: '{1, 2, 3} (size 3)',
        pointer: '0x… {1, 2, 3}',
        points: '{{x = 1, y = 2}, {x = 3, y = 4}} (size 2)',
        nested: '{{"a"}, {"b", "c"}} (size 2)',
        bits: /^\{false, true, false, .*…\} \(size 70\)$/,
        array: '{7, 8, 9} (size 3)',
        span: '{2, 3} (size 2)',
        fixed_span: '{7, 8, 9} (size 3)',
        samples: '{1, 2} (size 2)',
        braces: '{4, 5} (size 2)',
        list: '{"first", "second"} (size 2)',
        aligned: '{{n = 1}, {n = 2}} (size 2)',
        forward: '{5, 6, 7} (size 3)',
        stack: '{1, 2, 3} (size 3)',
        queue: '{4, 5} (size 2)',
        heap: '{9, 1} (size 2)',
        bitset: '0b10110',
        long_bitset: `0b1${'0'.repeat(69)}`,
        ...Object.fromEntries(
          ['none', 'no_array', 'no_deque', 'no_list', 'no_forward'].map((name) => [name, '{} (size 0)']),
        ),
      });
      const elements = rowsBelow({ value: await session.evaluate('deque') }).slice(0, -1);
      assert.deepEqual(
        elements.map(({ value }) => value.toNumber()),
        Array.from({ length: 3000 }, (_, at) => at - 1500),
      );
    });

    it('shows maps and sets', async () => {
      const session = await start();
      await expectTexts(session, {
        ages: '{"alice": 30, "bob": 41, "carol": 52} (size 3)',
        by_number: '{-1: {x = 1, y = 2}, 2: {x = 3, y = 4}} (size 2)',
        descending: '{3: 30, 2: 20, 1: 10} (size 3)',
        by_colour: '{green: {n = 5}} (size 1)',
        multimap: "{1: 97 'a', 1: 98 'b'} (size 2)",
        set: '{1, 2, 3} (size 3)',
        multiset: '{1, 2, 2} (size 3)',
        prices: '{"tea": 1.5} (size 1)',
        twice: '{1: 7, 1: 7} (size 2)',
        hashed: '{9} (size 1)',
        hashed_twice: '{4, 4} (size 2)',
        no_map: '{} (size 0)',
        no_prices: '{} (size 0)',
      });
      const entries = rowsBelow({ value: await session.evaluate('squares') }).slice(0, -1);
      assert.deepEqual(
        textsOf(entries),
        Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`[${n}]`, `${n * n}`])),
      );
    });

    it('shows what holds one value or a few', async () => {
      await expectTexts(await start(), {
        pair: '{first = 1, second = "one"}',
        tuple: '{1, {}, "two", 3.5} (size 4)',
        tied: "{1, {99 'c'}} (size 2)",
        some: '5',
        nothing: 'nullopt',
        some_text: '"text"',
        first: '1 (index 0)',
        second: '"two" (index 1)',
        third: '{x = 3, y = 4} (index 2)',
        unique: '{x = 5, y = 6}',
        no_unique: 'nullptr',
        unique_array: '0x…',
        with_deleter: '3',
        shape: 'Circle {id = 1, radius = 2.5}',
        shared: '7 (strong 2, weak 1)',
        weak: '7 (strong 2, weak 1)',
        no_shared: 'nullptr',
        expired: 'expired',
        counter: '11',
        flag: 'true',
        atomic_point: '{x = 1, y = 2}',
        atomic_pointer: '0x0',
        delay: '250 ms',
        moment: '90 s (since its epoch)',
        day: '24 h',
        seconds: '1.5 s',
        frames: '12 × 1/30 s',
        complex: '1 - 2i',
        wrapped: '3',
      });
    });

    it('shows an iterator as its element', async () => {
      await expectTexts(await start(), {
        in_vector: '2',
        in_list: '"second"',
        in_forward: '5',
        in_deque: '-1498',
        in_map: '{first = "alice", second = 30}',
        in_set: '1',
        in_hash: '{first = "tea", second = 1.5}',
        in_hashed: '9',
        in_bits: 'true',
        backwards: '3',
      });
    });

    it('evaluates through formatters without running any code', async () => {
      const table = {
        'numbers[1] + points[1].y + deque[2999]': '1505',
        'row[1] + row.size() + row.height': '11',
        'nested[1][0]': '"b"',
        'numbers[3]': 'error: The index 3 is out of range: there are 3 elements.',
        'numbers[1..]': '{2, 3}',
        'deque[1..3]': /^error: The elements of .* do not lie side by side/,
        'ages["bob"] + ages.at("carol") + squares[7] + descending[1] + by_number[-1].y': '154',
        'by_colour[Colour::green].n': '5',
        'by_path["a/b"] + by_path["a-b"] + by_path["a.b"]': '6',
        'ages["dave"]': 'error: There is no key "dave" in the container.',
        'ages.size() + forward.size() + pointer->size() + small.length() + multiset.count(2)': '17',
        'none.empty() && set.contains(3) && !set.contains(4) && large.starts_with("xx")': 'true',
        'large.starts_with(1L)': 'error: A value of type long is not a character.',
        'stack.top() * 100 + queue.front() * 10 + heap.top()': '349',
        'list.back() == "second" && view < "u" && small != large': 'true',
        'unique->x + *shared + unique_array[1] + *some + counter': '37',
        'shape->radius': '2.5',
        'some_text->size()': '4',
        'unique && !no_unique && no_shared == nullptr && some && !nothing && some == 5': 'true',
        '5 == some && 4 != some && 4 < some && 6 >= some && 0 != nothing && -9 > nothing': 'true',
        '*nothing': 'error: The value is nullopt, so there is nothing to dereference.',
        'in_map->second + *in_vector + shared.use_count() + delay.count()': '284',
        'in_vector == in_vector': 'true',
        'std::get<2>(tuple)': '"two"',
        'std::get<0>(second)': 'error: The variant holds alternative 1, not 0.',
        'sizeof(std::vector<std::string>)': '24',
        'numbers.sise()': /Did you mean size\?$/,
      };
      await expectTexts(await start(), table, { sideEffects: false });
    });

    it('sets elements, and the program sees them (live process)', async () => {
      const session = await start();
      await expectTexts(session, {
        'numbers[1] = 20': '20',
        'bits[2] = true': 'true',
        'ages["bob"] += 1': '42',
        'list[0] = "1st"': '"1st"',
        'large = small': '"héllo"',
        'wide = "ü"': '"ü"',
        'counter = 12': '12',
        'nothing = 4': '4',
      });
      await runTo(session, SOURCE, 'end');
      await expectTexts(session, { done: '63', bits: /^\{false, true, true, false/ });
      assert.equal((await session.resume()).exitCode, 63);
    });

    const DAMAGING = {
      'set[0] = 9': /^error: This is a key of its container/,
      [`small = "${'y'.repeat(50)}"`]: /^error: The text needs room for 50 characters/,
      'no_unique = unique': /^error: A smart pointer cannot be pointed elsewhere/,
      'forward = no_forward': /^error: .*cannot be (assigned|called)/,
    };

    it('refuses the changes that would damage the program', async () => {
      await expectTexts(await start(), DAMAGING);
    });

    it('leaves the program as it was after refusing them (live process)', async () => {
      const session = await start();
      await expectTexts(session, DAMAGING);
      assert.equal((await session.resume()).exitCode, 43);
    });

    it('gives every row an expression that reaches it, and every container a raw view', async () => {
      const session = await start();
      assert.ok((await checkExpressions(session, localsOf(session.selectedFrame), 3)) > 300);
      const raw = rowsBelow({ value: await session.evaluate('numbers') }).at(-1);
      assert.equal(raw.name, '[raw]');
      assert.match(String(raw.value), /(_M_start|__begin_) = 0x/);
    });
  });
}

describe('a string of what is too wide for a character', () => {
  it('is shown raw', async () => {
    await expectTexts(await stoppedAt('values/number-strings.cpp', 'ready', LIBRARIES['libstdc++ and GCC'].options), {
      numbers: /_M_string_length = 3/,
      view: '{_M_len = 3, _M_str = 0x…}',
    });
  });
});

describe('expressions in a core file', () => {
  useTarget('core');

  it('work through formatters, and refuse calls and assignments', async function () {
    needs(this, 'gdb');
    needsToAttach(this);
    await expectTexts(await stoppedAt(SOURCE, 'ready', LIBRARIES['libstdc++ and GCC'].options), {
      'ages["bob"] + numbers.size() + shape->id': '45',
      'numbers[0] = 1': /^error: .*core file/,
      'strlen(small.c_str())': /^error: .*core file/,
    });
  });
});

describe("the formatters of libstdc++'s debug mode and old ABI", () => {
  it('show what the ordinary ones do', async () => {
    const { flags } = LIBRARIES['libstdc++ and GCC'].options;
    const localsWith = async (...extra) => {
      const session = await stoppedAt(SOURCE, 'ready', { flags: [...flags, ...extra] });
      return localsOf(session.selectedFrame).map(({ name, value }) => `${name} = ${value}`.replace(/0x\w{9,}/g, '0x…'));
    };
    assert.deepEqual(await localsWith('-D_GLIBCXX_DEBUG', '-D_GLIBCXX_USE_CXX11_ABI=0'), await localsWith());
  });
});
