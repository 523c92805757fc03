// The value that Step Out shows, against what the program prints.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { compile } = require('../support/fixtures');
const { launch } = require('../support/sessions');
const { needs } = require('../support/tools');

/** Without the punctuation and the notes in which our text differs from the program's. */
const essenceOf = (text) => text.replace(/\(len \d+\)|[\s{}()[\]]/g, '');

/** Steps out of each function whose result the program prints. Returns the names of those that showed none. */
async function withoutValue(program) {
  const printed = [...execFileSync(program, { encoding: 'utf8' }).matchAll(/^([\w:]+): (.*)$/gm)];
  assert.ok(printed.length > 2);
  const session = await launch(program);
  const missing = [];
  for (const [, name, text] of printed) {
    const breakpoint = session.setBreakpoint(name);
    assert.equal((await session.resume()).reason, 'breakpoint', name);
    breakpoint.delete();
    while (session.selectedFrame.isInlined) session.selectedFrame.older.select();
    const { returnValue } = await session.stepOut();
    if (returnValue) assert.equal(essenceOf(String(returnValue)), essenceOf(text), `${name} gave ${returnValue}`);
    else missing.push(name);
  }
  return missing;
}

describe('a returned value', () => {
  /** What older compilers leave open, and what `repr(C)` or `extern "C"` changes without a trace. */
  const ALWAYS_OPEN = /some_huge|err_signed|callback_for_c|some_c_/;
  const REMOVED_IN_PART = /none_flagged|constant|half_used|unused/;

  it('is right for every kind of Rust type', async function () {
    needs(this, 'rustc');
    const missing = await withoutValue(compile('sources/results.rs'));
    assert.deepEqual(
      missing.filter((name) => !ALWAYS_OPEN.test(name)),
      [],
    );
  });

  it('is right in optimised Rust, and left out where the optimiser has removed some of it', async function () {
    needs(this, 'rustc');
    const missing = await withoutValue(compile('sources/results.rs', { flags: ['-O'] }));
    assert.deepEqual(
      missing.filter((name) => !ALWAYS_OPEN.test(name) && !REMOVED_IN_PART.test(name)),
      [],
    );
  });

  for (const compiler of ['g++', 'clang++-22']) {
    it(`is right or left out for an optimised method with internal linkage (${compiler})`, async function () {
      needs(this, compiler);
      const missing = await withoutValue(compile('sources/results.cpp', { compiler, flags: ['-O2'] }));
      assert.ok(!missing.includes('Maker::used'), String(missing));
    });
  }
});
