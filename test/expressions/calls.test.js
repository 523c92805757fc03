const assert = require('node:assert/strict');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts, LIBRARIES } = require('../values/support');

for (const compiler of ['gcc', 'clang-22']) {
  describe(`calls of C functions, from ${compiler}`, () => {
    const start = (mark = 'ready') => stoppedAt('expressions/calls.c', mark, { compiler, flags: ['-w', '-lm'] });
    before(function () {
      needs(this, compiler);
    });

    it('passes and returns every class of value', async () => {
      await expectTexts(await start(), {
        'add(add(1, 2), 4.9)': '7',
        'count(), count(), calls': '2',
        'narrow(-1, 65535, 5)': '-344649',
        'digits(1, 2, 3, 4, 5, 6, 7, 8)': '12345678',
        'reals(1, 1, 1, 1, 1, 1, 1, 2, 3, 4)': '4327',
        'extended(1, 1, 3)': '1.3333333333333333334',
        'wide(0, 0, 0, 0, 0, 0, 2, (__int128)1 << 100)': String(2n ** 101n),
        'turn(turn(ints))': '{a = 3, b = 1, c = 2}',
        'scale(mixed, 2)': '{d = 3, n = 4}',
        'flip(floats)': '{x = 3, y = 2, z = 1}',
        'shift(1, shift(1, big))': '{items = {3, 4, 5, 6, 7}}',
        'spill(0, 0, 0, 0, 0, ints, 4)': '34',
        'square(vector)': '{1, 4, 9, 16}',
        'times(z, z)': '-3 + 4i',
        'widen(z)': '1 + 2i',
        'operation(3, 4) + (*operation)(1, 1)': '9',
        'sum(3, 1.0, 2.0f, 3.5)': '6.5',
      });
    });

    // Clang describes this type exactly as it does a complex long double.
    if (compiler === 'gcc') {
      it('gives a complex _Float128 memory to be returned in', async () => {
        await expectTexts(await start(), { 'in_memory(3)': '3 + 6i' });
      });
    }

    it('calls the C library, indirect functions included', async () => {
      await expectTexts(await start(), {
        'strlen(buffer)': '4',
        'strcmp(buffer, "four")': '0',
        '((unsigned long (*)(char *))strlen)("abc")': '3',
        'sqrt(2)': '1.4142135623730951',
        'snprintf(buffer, 32, "%d %s %.1f", 1, "a", 2.5), buffer': '"1 a 2.5"',
        '(int)getppid() > 0': '1',
      });
    });

    it('says what is wrong with a call', async () => {
      await expectTexts(await start(), {
        'add(1)': 'error: add takes 2 arguments, not 1.',
        'add(ints, 1)': 'error: A value of type struct ints cannot be converted to int.',
        'calls(1)': 'error: calls is of type int, and cannot be called.',
        'operation = 0, operation(1, 2)': 'error: operation is a null pointer, and cannot be called.',
        '_start()': /^error: _start has no debug information, so cast the call to the type that it returns/,
      });
    });

    it('leaves the thread and its red zone as they were, even after a crash or a hang', async () => {
      const session = await start('leaf');
      const state = async () =>
        Promise.all(
          ['$rip', '$rsp', '$rax', '$xmm0', 'kept'].map(async (text) => String(await session.evaluate(text))),
        );
      const before = await state();
      const table = {
        'shift(1, big).items[4]': '6',
        'crash(0)': /^error: The call of crash crashed with SIGSEGV at address 0x0\. The thread is back where it was/,
        'give_up()': /^error: The call of give_up aborted/,
      };
      await expectTexts(session, table);
      await expectTexts(
        session,
        { 'spin()': /^error: The call of spin did not return within 50 ms\./ },
        { timeLimitMs: 50 },
      );
      assert.deepEqual(await state(), before);
      assert.equal((await session.resume()).exitCode, 16);
    });
  });
}

for (const library of ['libstdc++ and GCC', 'libc++']) {
  describe(`calls of C++ functions, with ${library}`, () => {
    const start = (mark = 'ready') => stoppedAt('expressions/calls.cpp', mark, LIBRARIES[library].options);
    before(function () {
      needs(this, ...LIBRARIES[library].needs);
    });

    it('chooses among overloads and templates', async () => {
      const picks = {
        1: 1,
        '1L': 2,
        '1.5f': 3,
        "'a'": 1,
        level: 1,
        '"x"': 4,
        base: 5,
        derived: 6,
        '&derived': 7,
        '1, 2': 8,
      };
      await expectTexts(await start(), {
        ...Object.fromEntries(Object.entries(picks).map(([inputs, chosen]) => [`pick(${inputs})`, String(chosen)])),
        'pick(1u)': /^error: The call is ambiguous between pick\(/,
        'pick(a)': /^error: No overload takes \(geo::Vec\); there are pick\(/,
        'doubled(2) + doubled(1.25) + doubled<double>(2)': '10.5',
        "plainest('a')": '2',
        'derived.which() * 10 + fixed.which()': '12',
        'norm(b) + geo::norm(a) + geo::origin': '39',
      });
    });

    it('calls member functions, and dispatches the virtual ones', async () => {
      await expectTexts(await start(), {
        'as_base->kind()': '2',
        'as_base->Base::kind()': '1',
        'as_other->twice()': '60',
        'as_base->only()': '31',
        'Derived::make(1) + derived.make(2)': '5',
        '(as_other->*method)() + derived.*field + derived.*&Derived::extra': '120',
        'lambda(2)': '10',
        'derived.unused()': /^error: Derived::unused cannot be called: it was inlined or never used/,
      });
      await expectTexts(await start('member'), {
        'extra + this->pad + Base::id': '33',
        'kind() * 10 + Base::kind()': '21',
        'make(4)': '5',
      });
    });

    it('calls overloaded operators', async () => {
      await expectTexts(await start(), {
        'a + b': '{x = 4, y = 6}',
        'a[1]': '2',
        'a == a && a != b && !!a': 'true',
        'a += 2': '{x = 3, y = 2}',
        'handle->extra + handle->kind()': '32',
        'a - b': 'error: The operator - does not apply to a value of type geo::Vec.',
      });
    });

    it('passes references and objects without harming the originals', async () => {
      const session = await start();
      await expectTexts(session, {
        'bump(number), number': '6',
        'bump(1)': 'error: A parameter of type int & cannot refer to a value that is not in memory.',
        'offset(4) + offset(number)': '12',
        'slot(numbers) = 7, numbers': '{7, 2} (size 2)',
        'repeat("ab", 2)': '"abab"',
        'repeat("a text that is too long to be kept inline", 2).size()': '82',
        'measure("abc") + consume("abc") + consume(repeat("abcdefghij", 3))': '36',
        'consume(word), word.size()': '41',
        'inspect(tracked)': '2',
        'refuse()': /^error: The call of refuse aborted \(SIGABRT\), as an exception/,
      });
      assert.equal((await session.resume()).exitCode, 0);
    });

    it("orders a deque's iterators by position, wherever its blocks lie", async () => {
      await expectTexts(await start(), {
        '*earlier * 10 + *later': '12',
        '&*earlier > &*later': 'true',
        'earlier < later && later != earlier && later == later': 'true',
      });
    });

    it('adjusts pointers in casts and comparisons', async () => {
      await expectTexts(await start(), {
        'as_other == &derived && (Other *)&derived == as_other': 'true',
        'static_cast<Derived *>(as_other)->extra': '30',
        'dynamic_cast<Other *>(as_base)->pad': '2',
        'dynamic_cast<Derived *>(&base)': '0x0',
        '(char *)reinterpret_cast<Other *>(&derived) - (char *)&derived': '0',
        'int(2.5) + Level(1) + (axis == geo::Axis::y)': '4',
        'number < copies > 1': 'false',
      });
    });
  });
}
