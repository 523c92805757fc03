const assert = require('node:assert/strict');
const { at, compile } = require('../support/fixtures');
const { launch, stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts } = require('../values/support');

const SOURCE = 'expressions/overloads.cpp';

for (const compiler of ['g++', 'clang++-22']) {
  describe(`the choice among overloads, from ${compiler}`, () => {
    const options = { compiler, flags: ['-std=c++20', '-w'] };
    const start = (mark = 'ready') => stoppedAt(SOURCE, mark, options);
    before(function () {
      needs(this, compiler);
    });

    it('goes by ref-qualifiers, and never empties an object that was not offered', async () => {
      await expectTexts(await start(), {
        'wallet.take()': '40',
        'wallet.kind()': '1',
        'Wallet{7}.kind() * 10 + Wallet{7}.take()': '27',
        'wallet.drain()': /^error: Wallet::drain\(\) && takes an rvalue, and may empty it/,
        'Wallet(wallet).take()': '40',
        'Wallet(wallet) = Wallet{1}': /^error: This is a temporary object/,
        'wallet.doubled()': '100',
        'wallet.coins': '40',
        'std::move(wallet).take()': '40',
        wallet: '{coins = 0}',
      });
    });

    it('binds references by value category and const, and measures what they refer to', async () => {
      await expectTexts(await start(), {
        'sizeof(Page &) + sizeof(PageRef) + sizeof(PageRef &&)': '300',
        'sizeof(char &) * 10 + alignof(Page &)': '11',
        'store(current) * 10 + file(current)': '11',
        'store(static_cast<Page &&>(page)) * 10 + file(static_cast<Page &&>(page))': '22',
        'shred(page)': /^error: shred\(Page &&\) takes an rvalue/,
        'mark(number) * 100 + mark(purse.wallet.coins) * 10 + mark(1)': '122',
        'mark(numbers[0]) * 100 + mark(fixed[0]) * 10 + mark(fixed.front())': '122',
      });
      await expectTexts(await start('const-method'), { 'mark(wallet.coins)': '2' });
    });

    it('has one pool of members, free functions, using-directives and the namespaces of arguments', async () => {
      await expectTexts(await start(), {
        'rounding(1) * 10 + rounding(1.5)': '12',
        'price * 2': '200',
        'price * 1.5': '150',
        'fee(gift)': '25',
        'weight(gift)': '250',
        'stamp(gift)': '251',
        'fee(int(gift))': '-1',
        'target(NULL) * 10 + target(nullptr)': '12',
      });
    });

    it('converts through constructors and conversion functions', async () => {
      await expectTexts(await start(), {
        'gift + 1': '251',
        'gift.operator int()': '250',
        'length(4) * 100 + Metres(1, 2).count * 10 + Metres{1}.count': '832',
        'number = gift': '250',
        'rain + 1': 'error: The operator + does not apply to a value of type Odds.',
        'measure(word) + letters(word) + measure(text)': '49',
      });
    });

    it('calls the overloads of ++, &&, ||, &, the comma and =', async () => {
      await expectTexts(await start(), {
        '++first': '{day = 0}',
        'second++': '{day = 6}',
        second: '{day = 0}',
        '++ticket': '{number = 11}',
        '--first': 'error: The operator -- does not apply to a value of type Weekday.',
        'ticket++': 'error: The operator ++ does not apply to a value of type Ticket.',
        'rain && wind': '{percent = 10}',
        'rain || wind': '{percent = 60}',
        'rain && true': 'true',
        '&odd + (odd, 2)': '10',
        'counted = counted': '{copies = 2}',
        'wrapper = wrapper': /^error: Assigning to a Wrapper runs an operator= that the program has no code for/,
        'older < newer': 'false',
        '(older <=> newer) > 0': 'true',
        'suit + 1': 'clubs',
      });
    });

    it('gives <=> on numbers the type and the value that the compiler does', async () => {
      const session = await start();
      for (const [variable, expression, text] of [
        ['before', 'older.major <=> newer.major', 'less'],
        ['level', '1.0 * older.major <=> 1', 'equivalent'],
      ]) {
        const [theirs, ours] = [await session.evaluate(variable), await session.evaluate(expression)];
        assert.deepEqual([ours.type.name, ours.bytes()], [theirs.type.resolved.name, theirs.bytes()]);
        assert.deepEqual([String(ours), String(theirs)], [text, text]);
      }
      await expectTexts(session, { apart: 'unordered', 'apart >= 0': 'false', '(2 <=> 1) > 0': 'true' });
    });

    it('calls the operator of an enumeration in a condition too', async () => {
      const session = await launch(compile(SOURCE, options));
      session.setBreakpoint(at(SOURCE, 'loop'), { condition: 'suit < clubs && round == 1' });
      assert.equal((await session.resume()).reason, 'breakpoint');
      assert.equal(await textOf(session, 'round'), '1');
    });

    it('looks members up through bases as the compiler does', async () => {
      const ambiguousBase = 'error: Engine is an ambiguous base of Plane: go by way of Left or Right.';
      await expectTexts(await start(), {
        'combined.rate() * 10 + combined.Account::rate()': '41',
        'combined.limit': '4',
        'copier.port()': 'error: The member port is ambiguous: write Printer::port or Scanner::port.',
        'copier.Scanner::port()': '6566',
        'plane.Engine::serial': ambiguousBase,
        '((Engine *)&plane)->serial': ambiguousBase,
        'static_cast<Engine &>(plane)': ambiguousBase,
        'plane.Right::serial': '22',
        'fancy.scale(1.5)': '2',
        'fancy.scale(1)': compiler === 'g++' ? '1' : /^error: The call means Plain::scale\(int\) if Fancy has a using-/,
      });
    });

    it('runs the instance of a template that deduction gives, or none', async () => {
      const missing = /^error: The call means .*, and the program has no such instance of that template\.$/;
      await expectTexts(await start(), {
        'size(1) * 100 + size(1L) * 10 + size(&number)': '399',
        "size('a')": missing,
        'size(&page)': missing,
        "size<int>('a')": '4',
        'size<char>(1)': /^error: The program has no instance of the template with these arguments/,
        'power(3, 2L)': '9',
        'power(1.5, 2)': missing,
        'count(1, number)': '2',
        'count(1)': missing,
        'generic(4)': '8',
        'generic(1.25)': missing,
      });
    });

    it('refuses where a default argument would change the choice', async () => {
      await expectTexts(await start(), {
        'padded(1)':
          /^error: The call means padded\(int, int\) if it has default arguments, and otherwise padded\(long/,
        'padded(1L) * 10 + padded(1, 5)': '21',
      });
    });

    it("does not take the standard library's overloads to be those that the program uses", async () => {
      await expectTexts(await start(), {
        'std::sqrt(2.0)': '1.4142135623730951',
        'std::sqrt(2.0f)': '1.4142135',
        'std::abs(-7) / 2': '3',
        'std::abs(-2.5f)': '2.5',
        'abs(-2.5)': 'error: Whether abs takes a double as an int depends on the headers, so write std::abs.',
        'std::to_string(12)': '"12"',
        'std::to_string(1.5)': /^error: The program has std::.*to_string\(int\), but the library may have an overload/,
      });
    });

    it('knows what the standard library leaves out of the debug information', async () => {
      await expectTexts(await start(), {
        'position[2] * 10 + *(position + 1)': '32',
        '*++position': '2',
        'text.find(\'z\') == std::string::npos and text.substr(35) == "inline"': 'true',
        'std::numeric_limits<short>::min()': '-32768',
        'std::numeric_limits<double>::max()': '1.7976931348623157e+308',
        'std::numeric_limits<double>::epsilon()': '2.220446049250313e-16',
        '(bits & bits) == bits': 'true',
        'wallet = {3}': '{coins = 3}',
      });
    });

    it('gives a conditional the type of both branches, or none', async () => {
      await expectTexts(await start(), {
        'number ? -1 : 1u': '4294967295',
        '(number ? first : second).day = 2, first': '{day = 2}',
        'sizeof(number ? "a" : "bc")': '8',
        'number ? 1 : numbers[99]': '1',
        'number ? -1 : missing': /^error: There is no variable, function or enumerator named missing here/,
      });
    });

    it('takes the overload whose type is asked for', async () => {
      await expectTexts(await start(), {
        'apply(target) * 10 + apply(&target)': '11',
        '((int (*)(char *))target)(0) * 10 + ((int (*)(long))&target)(0)': '21',
      });
    });
  });
}
