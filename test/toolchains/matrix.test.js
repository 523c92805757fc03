// The same questions, asked of the same programs, built in every way that builds.js lists.
const assert = require('node:assert/strict');
const { execFileSync, spawnSync } = require('node:child_process');
const { join } = require('node:path');
const { at, fixture, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, runTo, stoppedAt, textOf } = require('../support/sessions');
const { needs } = require('../support/tools');
const { BUILDS } = require('./builds');

const [MAIN, VISIT, SHARED] = ['main.c', 'visit.c', 'shared.h'].map((name) => `toolchains/${name}`);
const [DRAW, SHAPES] = ['draw.cpp', 'shapes.cpp'].map((name) => `toolchains/${name}`);

function make({ flags, finish, shows }, compiler, sources) {
  const cwd = scratchFolder('matrix');
  execFileSync(compiler, ['-g', ...flags, '-o', 'program', ...sources.map(fixture)], { cwd, stdio: 'pipe' });
  finish?.(cwd);
  if (shows) {
    const dump = spawnSync('readelf', ['-Whts', '-wNi', '--dwarf-depth=1', 'program'], { cwd, encoding: 'utf8' });
    assert.ok(shows.test(dump.stdout), `The build does not show ${shows}.`);
  }
  return join(cwd, 'program');
}

function stack(session) {
  return [...session.selectedThread.frames()].map((frame) => `${frame.function?.name}:${frame.findSal().line}`);
}

/** The values of every variable called `name` in the blocks around a frame, innermost first. */
function namesakes(frame, name) {
  const values = [];
  for (let block = frame.block; !block.isStatic; block = block.superblock) {
    for (const symbol of block) if (symbol.name === name) values.push(String(symbol.value(frame)));
  }
  return values;
}

async function expectValues(session, expected) {
  const actual = {};
  for (const expression of Object.keys(expected)) {
    actual[expression] = await textOf(session, expression).catch(({ message }) => message);
  }
  assert.deepEqual(actual, expected);
}

async function checkC(build) {
  const session = await launch(make(build, build.compilers.c, [MAIN, VISIT]));
  const { program } = session;
  const main = `main:${lineOf(MAIN, 'call')}`;

  await runTo(session, VISIT, 'inner');
  assert.deepEqual(stack(session), [`visit:${lineOf(VISIT, 'inner')}`, main]);
  assert.deepEqual(namesakes(session.selectedFrame, 'value'), ['300', '4']);
  await expectValues(session, { total: '10', file_local: '2', visits: '21', '(int)DARK': '2' });
  session.selectedFrame.older.select();
  await expectValues(session, { 'origin.y': '4', 'origin.shade': 'DARK', level: '2', file_local: '1' });

  await runTo(session, SHARED, 'inlined');
  assert.deepEqual(stack(session), [`scaled:${lineOf(SHARED, 'inlined')}`, `visit:${lineOf(VISIT, 'outer')}`, main]);
  assert.deepEqual(namesakes(session.selectedFrame, 'product'), ['900']);
  await expectValues(session, { uses: '3' });

  await runTo(session, VISIT, 'cold');
  assert.deepEqual(stack(session), [`visit:${lineOf(VISIT, 'cold')}`, main]);
  await expectValues(session, { rare: '5', value: '4' });

  assert.equal(program.lookupType('struct point').size, 48);
  assert.deepEqual(program.lookupGlobalSymbol('visit').line, lineOf(VISIT, 'visit'));
  assert.equal(program.decodeLine('scaled').length, 1);
  if (build.dropsUnused) {
    assert.throws(() => program.decodeLine('unused'), /no function unused/);
    assert.throws(() => program.decodeLine(at(VISIT, 'unused')), /no code at line/);
    assert.notEqual(program.lookupGlobalSymbol('unused_total')?.addrClass, 'static');
  }
  assert.deepEqual(program.warnings, []);
}

async function checkCpp(build) {
  const session = await launch(make(build, build.compilers.cpp, [DRAW, SHAPES]));
  const { program } = session;
  await runTo(session, SHAPES, 'area');
  assert.equal(session.selectedFrame.name, 'geo::Shape::area(int) const');
  await expectValues(session, { result: '69', made: '1', margin: '9', 'self->size.height': '3' });
  assert.equal(session.lookupSymbol('size').isFieldOfThis, true);
  session.selectedFrame.older.select();
  await expectValues(session, { 'shape.size.width': '2', 'geo::Shape::made': '1', '(int)shape.kind': '4' });
  assert.equal(program.lookupType('geo::Shape').size, 24);
  assert.equal(program.lookupType('geo::Shape::Kind').size, 4);
  assert.equal(program.lookupGlobalSymbol('geo::Shape::area').linkageName, '_ZNK3geo5Shape4areaEi');
  assert.equal(program.decodeLine('Shape::area').length, 1);
  assert.match(program.lookupSymbol('geo::Size').symbol.symtab.filename, /shapes\.h$/);
  assert.deepEqual(program.warnings, []);
}

describe('the toolchain matrix', () => {
  for (const build of BUILDS) {
    const test = (language, check) =>
      it(`${language}: ${build.title}`, function () {
        needs(this, 'readelf', 'objcopy', ...build.tools);
        return check(build);
      });
    if (build.c ?? true) test('C', checkC);
    if (build.cpp) test('C++', checkCpp);
  }

  for (const flags of [
    'opt-level=0',
    'opt-level=2',
    'split-debuginfo=unpacked',
    'split-debuginfo=packed',
    'symbol-mangling-version=v0',
  ]) {
    it(`Rust: rustc -C ${flags}`, async function () {
      needs(this, 'rustc');
      const source = 'toolchains/scopes.rs';
      const session = await stoppedAt(source, 'inner', { flags: ['-C', flags] });
      const frames = [...session.selectedThread.frames()].filter(({ isInlined }) => !isInlined);
      const [frame, caller] = frames;
      assert.deepEqual([frame.name, caller.name], ['scopes::bank::Account::deposit', 'scopes::main']);
      assert.equal(frame.block.compunit.language, 'rust');
      assert.deepEqual(namesakes(frame, 'value'), ['84', '42']);
      assert.equal(String(frame.readVar('LIMIT')), '500');
      assert.equal(String(caller.readVar('account').member('balance')), '30');
      assert.equal(session.program.decodeLine('Account::deposit').length, 1);
      assert.deepEqual(session.program.warnings, []);
    });
  }
});
