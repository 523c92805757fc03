// Two libraries define one name, and the dynamic linker decides which definition each of them uses.
const assert = require('node:assert/strict');
const { compile } = require('../support/fixtures');
const { launch, runTo, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { library } = require('./support');

describe('a variable that two libraries define', () => {
  for (const [title, compiler, flags] of [
    ['global-dynamic', 'gcc', []],
    ['initial-exec', 'gcc', ['-ftls-model=initial-exec']],
    ['TLS descriptors', 'gcc', ['-mtls-dialect=gnu2']],
    ['musl', 'musl-gcc', []],
  ]) {
    for (const isBound of [true, false]) {
      it(`is read where the code finds it${isBound ? '' : ', under -Bsymbolic'} (${title})`, async function () {
        needs(this, compiler);
        const libraries = [
          ['first', 10],
          ['second', 20],
        ].map(([name, start]) =>
          library('interposed.c', `lib${name}.so`, {
            compiler,
            flags: [...flags, `-DSTART=${start}`, `-DBUMP=bump_${name}`, ...(isBound ? [] : ['-Wl,-Bsymbolic'])],
          }),
        );
        const session = await launch(compile('thread-local/interposing.c', { compiler, flags: libraries }));
        await runTo(session, 'thread-local/interposed.c', 'bumped');
        assert.equal(session.selectedFrame.function.name, 'bump_second');
        assert.equal(await textOf(session, 'total'), isBound ? '11' : '21');
        assert.equal(await textOf(session, 'shared_total'), await textOf(session, 'total'));
        assert.equal(await textOf(session, 'shared_counter'), await textOf(session, 'counter'));
      });
    }
  }
});
