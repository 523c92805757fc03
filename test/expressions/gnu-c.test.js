const { compile } = require('../support/fixtures');
const { launch, runTo, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { expectTexts } = require('../values/support');

for (const compiler of ['gcc', 'clang-22']) {
  describe(`old C and GNU C in expressions, from ${compiler}`, () => {
    const start = (mark = 'ready') => stoppedAt('expressions/gnu.c', mark, { compiler, flags: ['-std=gnu17', '-w'] });
    before(function () {
      needs(this, compiler);
    });

    it('promotes the arguments of a function with no prototype', async () => {
      await expectTexts(await start(), {
        'halved(width)': '0.75',
        'halved(1.5)': '0.75',
        'unknown(width)': '0.75',
        'narrowed(-1, 300)': '299',
      });
    });

    it('works on vectors element by element', async () => {
      await expectTexts(await start(), {
        'left + 1': '{11, 21, 31, 41}',
        'left - right': '{9, 0, 27, 0}',
        'left == right': '{0, -1, 0, -1}',
        'left * right': '{10, 400, 90, 1600}',
        '-left >> 1': '{-5, -10, -15, -20}',
        '2 * halves': '{1, 3, 5, 7}',
        'halves > 2': '{0, 0, -1, -1}',
        '((lanes)halves)[0] == 0x3f000000': '1',
        'sizeof(left + 1)': '16',
        'left += right': '{11, 40, 33, 80}',
        'left ? 1 : 2': 'error: A value of type lanes is not a number.',
      });
    });

    it('makes compound literals', async () => {
      await expectTexts(await start(), {
        '(struct point){3}': '{x = 3, y = 0}',
        'point = (struct point){5, 6}': '{x = 5, y = 6}',
      });
    });

    // Clang has no structs of variable size, and states no length for a typedef of an array.
    if (compiler === 'gcc') {
      it('knows the size of a type that depends on the frame', async () => {
        await expectTexts(await start('filled'), {
          'sizeof(row) + sizeof numbers': '24',
          batch: '{first = 1, items = {10, 20, 30}, last = 99}',
          'batch.items': '{10, 20, 30}',
          'batch.last + pointer->last': '198',
          'sizeof batch': '20',
          'sizeof batch == sizes[0] && sizeof padded == sizes[1]': '1',
        });
      });
    }
  });
}

describe('a function in assembly', () => {
  it('has no known type, so a cast gives its result one', async function () {
    needs(this, 'gcc');
    const session = await launch(
      compile(['expressions/gnu.c', 'expressions/successor.s'], { flags: ['-std=gnu17', '-w'] }),
    );
    await runTo(session, 'expressions/gnu.c', 'ready');
    await expectTexts(session, {
      '(int)successor(41)': '42',
      'successor(41)': /^error: successor has no debug information, so cast the call/,
    });
  });
});

describe('a pointer that GCC has optimised away', () => {
  it('reaches the whole of its array', async function () {
    needs(this, 'gcc');
    await expectTexts(await stoppedAt('expressions/synthetic.c', 'ready', { flags: ['-O2'] }), {
      ends: /^<synthetic pointer>/,
      'ends[0]': '11',
      'ends[1]': '31',
      '*(ends + 1)': '31',
      '(ends + 1)[-1]': '11',
      'ends + 1 - ends': '1',
      'ends && ends != 0 && ends < ends + 1': '1',
      'ends[2]': '<optimized out>',
      'ends[-1]': '<optimized out>',
    });
  });
});
