const assert = require('node:assert/strict');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { at, compile, lineOf, scratchFolder } = require('../support/fixtures');
const { launch, runTo, stoppedAt } = require('../support/sessions');
const { useTarget } = require('../support/targets');
const { needs } = require('../support/tools');
const { follow } = require('./support');

const SOURCE = 'stepping/callbacks.cpp';

/** Code that is never run. With enough of it, a step follows the library's calls instead of trapping every function. */
const ballast = (bytes) => ({ flags: [`-DBALLAST=${bytes}`] });

describe('a step into a library', () => {
  const entersCallbacks = (options) => async () => {
    const session = await stoppedAt(SOURCE, 'call-pay', options);
    await follow(session, 'stepIn pay');
    await runTo(session, SOURCE, 'call-qsort');
    await follow(session, 'stepIn compare', 'stepIn compare-end', 'stepIn compare');
    await runTo(session, SOURCE, 'no-callback');
    await follow(session, 'stepIn long-loop', 'stepIn late');
  };

  it("ends in the user's callback in a small program", entersCallbacks({}));
  it('ends there in a large program', entersCallbacks(ballast(20_000_000)));
  it('ends there when it gives up following calls on the way', entersCallbacks(ballast(50_000)));

  it('leaves the program its handler for SIGTRAP, where the library blocks that signal', async () => {
    const session = await stoppedAt(SOURCE, 'blocks-signals', ballast(20_000_000));
    await follow(session, 'stepIn end');
    assert.equal((await session.resume()).exitCode, 0);
  });

  describe('on another machine', () => {
    useTarget('remote');
    it('ends there in a large program', entersCallbacks(ballast(20_000_000)));
  });

  it('reaches a closure in a crate of 500 units', async function () {
    needs(this, 'rustc');
    const folder = scratchFolder();
    const source = join(folder, 'main.rs');
    const numbers = [...Array(500).keys()];
    const lines = [
      ...numbers.map((n) => `mod m${n} { pub fn f(x: usize) -> usize { x + ${n} } }`),
      'fn main() {',
      `    let mut lengths = vec![${numbers.map((n) => `m${n}::f(1)`)}];`,
      '    lengths.sort_by_key(|length| { // @here',
      '        1000 - *length // @closure',
      '    });',
      '}',
    ];
    writeFileSync(source, lines.join('\n'));
    const session = await launch(compile(source, { flags: ['-Cincremental=cache', '-Ccodegen-units=600'] }));
    assert.ok(session.program.objfiles[0].compunits.length > 500);
    const breakpoint = session.setBreakpoint(at(source, 'here'));
    assert.equal(breakpoint.locations[0].line, lineOf(source, 'here'));
    await session.resume();
    breakpoint.delete();
    await follow(session, 'stepIn closure');
  });
});

describe('a step out through library frames', () => {
  it('shows what the callback returned', async () => {
    const { returnValue } = await follow(await stoppedAt(SOURCE, 'pay'), 'stepOut call-pay');
    assert.equal(String(returnValue), '21');
  });

  it('shows a value that was passed on, and none that was destroyed on the way', async () => {
    const session = await stoppedAt(SOURCE, 'name');
    const passedOn = await follow(session, 'stepOut call-name');
    assert.equal(String(passedOn.returnValue), `"${'x'.repeat(40)}"`);
    await runTo(session, SOURCE, 'name');
    const destroyed = await follow(session, 'stepOut call-qsort');
    assert.equal(destroyed.returnValue, undefined);
  });
});
