const assert = require('node:assert/strict');
const fc = require('fast-check');
const { DebuggerError } = require('scopewalk');
const { stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts } = require('../values/support');

const start = (compiler = 'gcc', flag = '-g3') =>
  stoppedAt('expressions/operators.c', 'ready', { compiler, flags: [flag, '-w'] });

describe('C expressions', () => {
  it('works with pointers, and views them as arrays', async () => {
    await expectTexts(await start(), {
      '*(pointer + 2) + 1[values] + where->y': '9',
      '&values[3] - pointer': '3',
      '*pointer@3': '{1, 2, 3}',
      'pointer[1..3]': '{2, 3}',
      'values[3..=4]': '{4, 5}',
      '*(int (*)[2])pointer': '{1, 2}',
      '((struct point *)values)[1]': '{x = 3, y = 4}',
      'nowhere && nowhere->x': '0',
      'nowhere->x + 1': 'error: The memory at 0x0 cannot be read.',
      'name == "ann" && text != "ann" && text[1] == \'o\'': '1',
    });
  });

  it('knows types, enumerators, registers and every kind of literal', async () => {
    await expectTexts(await start(), {
      'sizeof values + sizeof(point_t) + _Alignof(long double) + offsetof(point_t, y)': '48',
      'sizeof(1 / nowhere->x)': '4',
      '(typeof(octet))257 + (uint8_t)300': '45',
      'colour == GREEN ? RED : 9': '0',
      '(enum colour)5': 'GREEN',
      'bits.small - 8': '-1',
      "0x1p4 + 010 + 0b11 + 1'000 + '\\n'": '1037',
      '1e4000L / 1e3999L': '10',
      'L"é" "\\u00fc"': '"éü"',
      '(z + z) * 2 - 1': '3 + 0i',
      $pc: /^0x… <main\+\d+>$/,
      '$r9 = -2, $r9d + $r9b': '-4',
      '$rbx = 0x1234, $bh = 1, $ebx': '308',
      '$rax = 7, $rax * 2': '14',
    });
  });

  it('assigns', async () => {
    await expectTexts(await start(), {
      'octet += 10': "4 '\\004'",
      'counter++': '100',
      '--counter': '100',
      'other = point': '{x = 3, y = 4}',
      'other.x = other.y = 2.9, other': '{x = 2, y = 2}',
      '*++pointer': '2',
      'bits.small = 9': '1',
      'name = "bea"': '"bea"',
      'text = "a longer one"': '"a longer one"',
      'sizeof(counter = 0), 0 && counter--, 1 ? 0 : counter--, counter': '100',
      'name = "far too long"': 'error: The text needs 13 bytes, and char[8] has room for 8.',
      'point = 1': 'error: A value of type int cannot be converted to point_t.',
    });
  });

  for (const [compiler, flag] of [
    ['gcc', '-g3'],
    ['clang-22', '-fdebug-macro'],
  ]) {
    it(`expands the macros that are in force at the line, from ${compiler}`, async function () {
      needs(this, compiler);
      const table = {
        'LIMIT / 2': '16',
        'MAX(MAX(1, 2), FIELD(y))': '4',
        'GLUE(coun, ter)': '100',
        'QUOTE(a + b)': '"a + b"',
        'FIRST(1, 2, 3)': '1',
        total: '11',
        errno: '2',
        EARLY: /^error: There is no .* named EARLY/,
        LATE: /^error: There is no .* named LATE/,
        '1 + MAX(1)': 'error: Syntax error at column 5: the macro MAX takes 2 arguments, not 1.',
      };
      await expectTexts(await start(compiler, flag), table, { sideEffects: false });
    });
  }

  it('points at a syntax error, and suggests the nearest name', async () => {
    await expectTexts(await start(), {
      '1 +': 'error: Syntax error at column 4: expected a value, but the expression ends.',
      'values[1 2]': 'error: Syntax error at column 10: expected "]", but found "2".',
      '1 + "open': 'error: Syntax error at column 5: the quote is not closed.',
      '(struct nope *)0': 'error: Syntax error at column 2: there is no type struct nope.',
      '09': 'error: Syntax error at column 1: 09 is not a number.',
      countre: 'error: There is no variable, function or enumerator named countre here. Did you mean counter?',
      'bits.smal': 'error: struct bits has no member named smal. Did you mean small?',
      'point.constructor': 'error: point_t has no member named constructor.',
      point_t: 'error: point_t is a type, and has no value.',
      '0.0 / 0 <=> 1': 'error: A NaN has no order among numbers.',
      '1 / 0': 'error: Division by zero.',
      '1 << 32': 'error: A value of type int cannot be shifted by 32 bits.',
      'point * 2': 'error: The operator * does not apply to a value of type point_t.',
      ['('.repeat(900)]: /^error: Syntax error at column \d+: the expression is nested too deeply\.$/,
      ['1+'.repeat(900) + '1']: '901',
      ['1+'.repeat(9000)]: /the expression is too long\.$/,
    });
  });
});

describe('random strings of tokens', () => {
  const OPERATORS =
    '( ) ( ) [ ] . -> :: * * & + - / % << >> < > == = += ++ ! ~ ? : , @ .. # && .* <=> 0 1 -1 2.5 1e999 "s" \'c\' $rax $raw sizeof';
  const CASES = {
    C: [
      start,
      'values pointer point where nowhere bits small x name z main colour int char void struct point_t MAX GLUE typeof',
    ],
    'C++': [
      () =>
        stoppedAt('values/library.cpp', 'ready', require('../values/support').LIBRARIES['libstdc++ and GCC'].options),
      'numbers ages small unique some nothing tuple in_map bits shape size() at first Point Circle static_cast dynamic_cast operator std get',
    ],
    Rust: [
      () => stoppedAt('values/library.rs', 'ready'),
      'numbers ages text some none rc object pair unit units raw array byte len() as u8 f32 Some None mut const',
    ],
  };
  for (const [language, [begin, words]] of Object.entries(CASES)) {
    it(`give a value or a sentence in ${language}`, async function () {
      if (language === 'Rust') needs(this, 'rustc');
      const session = await begin();
      const [name, operator] = [words, OPERATORS].map((text) => fc.constantFrom(...text.split(' ')));
      const { tree } = fc.letrec((tie) => ({
        tree: fc.oneof(
          { maxDepth: 3 },
          name,
          fc.array(fc.oneof(name, operator), { minLength: 1, maxLength: 3 }).map((tokens) => tokens.join(' ')),
          fc.tuple(tie('tree'), operator, tie('tree')).map((parts) => parts.join(' ')),
          fc
            .tuple(fc.constantFrom('%[%]', '%(%)', '(%)%', '*%@%', '%.%', '%[%..]', '-%*&%'), tie('tree'), tie('tree'))
            .map(([shape, ...parts]) => shape.replace(/%/g, () => parts.shift())),
        ),
      }));
      const check = (error) => assert.ok(error instanceof DebuggerError && /[.?]$/.test(error.message), error.stack);
      const property = fc.asyncProperty(tree, (text) =>
        session.evaluate(text, { sideEffects: false }).then((value) => assert.ok(String(value)), check),
      );
      await fc.assert(property, { seed: 11, numRuns: 500 });
    });
  }
});
