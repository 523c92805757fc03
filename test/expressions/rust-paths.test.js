// The oracle checks what paths mean where the source is at hand. These are the cases that it cannot reach.
const assert = require('node:assert/strict');
const { copyFileSync, rmSync, utimesSync } = require('node:fs');
const { join } = require('node:path');
const { scopesOf } = require('scopewalk');
const { clientAt } = require('../support/client');
const { at, compile, fixture, scratchFolder } = require('../support/fixtures');
const { launch, runTo, stoppedAt } = require('../support/sessions');
const { needs } = require('../support/tools');
const { checkExpressions, expectTexts } = require('../values/support');

const SOURCE = 'expressions/paths.rs';
const RELATIVE = {
  LIMIT: '4000',
  'self::LIMIT': '300',
  'super::LIMIT': '20',
  'super::super::LIMIT': '1',
  'crate::LIMIT + crate::shop::LIMIT': '21',
  'super::super::super::LIMIT': 'error: There is no module above the crate paths.',
  BONUS: '2',
};

/** Stops in a program that was built from a copy of the source, after `change` has had that copy. */
async function stoppedAfter(change) {
  const copy = join(scratchFolder(), 'only-copy.rs');
  copyFileSync(fixture(SOURCE), copy);
  const [program, place] = [compile(copy, { flags: ['--crate-name=paths'] }), at(copy, 'report')];
  change(copy);
  const session = await launch(program);
  session.setBreakpoint(place);
  await session.resume();
  return session;
}

describe('Rust paths', () => {
  before(function () {
    needs(this, 'rustc');
  });

  it('start at the function, the module, its parent or the crate', async () => {
    await expectTexts(await stoppedAt(SOURCE, 'report'), {
      ...RELATIVE,
      'super::DOUBLE': '9',
      'crate::shop::NAME': '"corner shop"',
      'super::NAME.len()': '11',
      'super::BONUS': 'error: There is no BONUS in paths::shop.',
    });
  });

  it('refuse a name that may mean several things', async () => {
    await expectTexts(await stoppedAt(SOURCE, 'main'), {
      STOCK: /^error: STOCK may be paths::shop::(till::)?STOCK or paths::shop::(till::)?STOCK; write its path\.$/,
      SEPARATOR: /^error: SEPARATOR is declared 2 times/,
    });
  });

  it('work without the source, except for constants', async () => {
    await expectTexts(await stoppedAfter(rmSync), { ...RELATIVE, 'super::DOUBLE': /^error: .* never has a const/ });
  });

  it('take no constant from a source that is newer than the program', async () => {
    const later = new Date(Date.now() + 60_000);
    const session = await stoppedAfter((path) => utimesSync(path, later, later));
    await expectTexts(session, { ...RELATIVE, 'super::DOUBLE': /^error: .* is newer than the program\.$/ });
  });

  it('tell a program from its library of the same name', async () => {
    const [library, main] = ['lib', 'main'].map((name) => `expressions/twins/${name}.rs`);
    const rlib = compile(library, { flags: ['--crate-type=rlib', '--crate-name=app'], output: 'libapp.rlib' });
    const session = await launch(
      compile(main, { flags: ['--crate-name=app', `--extern=app=${rlib}`, '-Cmetadata=program'] }),
    );
    await runTo(session, library, 'library');
    await expectTexts(session, { 'crate::LEVEL': '1', 'super::PORT': '8080' });
    await runTo(session, main, 'program');
    await expectTexts(session, { LEVEL: '2', 'app::LEVEL': '1', PORT: '1', 'app::PORT': '8080', 'app::OWN': '3' });
    const statics = scopesOf(session.selectedFrame).filter(({ kind }) => kind === 'static' || kind === 'global');
    const rows = statics.flatMap((scope) => scope.rows()).filter(({ name }) => name.startsWith('app::'));
    assert.equal(await checkExpressions(session, rows, 0), 2);
  });

  it('mean the same in the condition of a breakpoint', async () => {
    const session = await launch(compile(SOURCE));
    session.setBreakpoint(at(SOURCE, 'imported'), { condition: 'turn == LIMIT' });
    await session.resume();
    await expectTexts(session, { turn: '20' });
  });

  it('are completed', async () => {
    const client = await clientAt(SOURCE, 'report');
    const after = async (text) => {
      const { targets } = await client.request('completions', {
        text,
        column: text.length + 1,
        frameId: client.frame.id,
      });
      return targets.map(({ label }) => label).sort();
    };
    assert.deepEqual(await after('crate::'), ['BONUS', 'LIMIT', 'SEPARATOR', 'main', 'shop']);
    assert.deepEqual(await after('1 + super::super::'), await after('crate::'));
    assert.deepEqual(await after('self::'), ['LIMIT', 'STOCK', 'imported', 'report']);
    assert.deepEqual(await after('crate::shop::t'), ['till']);
    assert.deepEqual(await after('u8::'), ['MAX', 'MIN']);
  });
});
