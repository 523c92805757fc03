const assert = require('node:assert/strict');
const { complete } = require('scopewalk');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts, localsOf, textsOf } = require('../values/support');

for (const compiler of ['g++', 'clang++-22']) {
  describe(`names and types in C++ expressions, from ${compiler}`, () => {
    const start = (mark = 'ready', ...flags) =>
      stoppedAt('expressions/names.cpp', mark, { compiler, flags: ['-std=c++17', '-w', ...flags] });
    before(function () {
      needs(this, compiler);
    });

    it('reads types as the source spells them', async () => {
      await expectTexts(await start(), {
        '((Point const *)data)->y + ((struct Point const *)data)->y + ((Point volatile *const)data)->y': '6',
        'sizeof(unsigned const long)': '8',
        'sizeof(std::map<int, long>)': '48',
        'sizeof(std::vector<unsigned>)': '24',
        'sizeof(Pair<size_t>) + sizeof(Pair<unsigned long, 2>) + Pair<size_t>::made': '34',
        'sizeof(Pair<size_t, 3>)': /^error: There is no variable, function or enumerator named Pair</,
        '((int (*)(int n))code)(4) + ((int (*)(int) noexcept)code)(4)': '16',
        'sizeof(int Point::*) + sizeof(int (Point::*)() const)': '24',
        'Point{3, 4}.sum()': '7',
        'Point{3}': 'error: Point needs 2 values, one for each member, not 1.',
      });
    });

    it('answers typeid without running code', async () => {
      const table = {
        'typeid(*shape).name()': '"6Circle"',
        'typeid(*shape) == typeid(Circle)': 'true',
        'typeid(*shape) != typeid(const Shape &)': 'true',
        'typeid(point.x).name()': '"i"',
        'typeid(Basket)': /^error: The program has no type_info for Basket/,
      };
      await expectTexts(await start(), table, { sideEffects: false });
    });

    it("reaches a function's statics from outside it", async () => {
      await expectTexts(await start(), {
        'addSale::total': '107.5',
        "'addSale(double)::total'": '107.5',
        "'addSale(double)'::total": '107.5',
        'addSale(double)::total': '107.5',
        'batchSize::size': '9',
        'visit(char)::calls': '21',
        'visit::calls': /^error: visit::calls is ambiguous: write visit\(\w+\)::calls or visit\(\w+\)::calls\.$/,
      });
      if (compiler === 'g++')
        await expectTexts(await start('using', '-O2'), { 'addSale::step': '5', 'batchSize::size': '<optimized out>' });
    });

    it('has `this` point to the copy in a lambda that captures `*this`', async () => {
      const session = await start('lambda');
      assert.match(textsOf(localsOf(session.selectedFrame)).this, /^0x\w+ \{apples = 3\}$/);
      await expectTexts(session, { '*this': '{apples = 3}', '(*this).apples + this->apples + apples': '9' });
    });

    it('knows the parameters of a template inside it', async () => {
      await expectTexts(await start('method'), {
        Capacity: '8',
        'index % Capacity': '3',
        'sizeof(T)': '2',
        '(T)65537': '1',
        'sizeof(Ring<T, Capacity>)': '16',
      });
      await expectTexts(await start('function'), { Factor: '3', 'T::width + 0': '6' });
    });

    it('lets a using-declaration hide a local of an outer block', async () => {
      const session = await start('using');
      assert.equal(textsOf(localsOf(session.selectedFrame))['limit (shadowed)'], '50');
      await expectTexts(session, { limit: '130', 'limit = 7, motorway::limit': '7' });
    });

    it('places what a using-directive names in the namespace that has both', async () => {
      await expectTexts(await start('directive'), { depth: '2', 'inner::depth': '1' });
    });

    it('completes members after a cast, a base, a derived class and a template', async () => {
      const { selectedFrame } = await start();
      const labels = (text) =>
        complete(text, selectedFrame)
          .items.map(({ label }) => label)
          .sort();
      assert.deepEqual(labels('static_cast<Book *>(raw)->'), ['made', 'pages', 'price']);
      assert.deepEqual(labels('1 < static_cast<const Book *>(raw)->pa'), ['pages']);
      assert.deepEqual(labels('book.Item::'), ['made', 'price']);
      assert.deepEqual(labels('Book::'), ['made', 'pages', 'price']);
      assert.deepEqual(labels('Slot<int>::'), ['count']);
      assert.deepEqual(labels('argc > Pair<size_t>::m'), ['made']);
      assert.deepEqual(labels('argc < 1 || argc > point.'), ['sum', 'x', 'y']);
    });
  });
}
