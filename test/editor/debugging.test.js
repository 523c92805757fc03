// The main job, and the views around it. The tests share one debug session, which the last three move on.
const assert = require('node:assert/strict');
const { resolve } = require('node:path');
const { eventually, Window, workspace } = require('./window');

const STOP = 'Set a breakpoint here';

describe('at a stop in examples/workers.c', () => {
  let window;

  before(async () => {
    window = await Window.open(workspace('examples', { '.': { from: resolve(__dirname, '../../examples') } }));
    await window.openFile('workers.c');
    await window.breakAt(STOP);
    await window.page.keyboard.press('F5');
    await window.stoppedAt(STOP);
  });

  afterEach(async () => assert.deepEqual(await window.texts('.notification-list-item:has(.codicon-error)'), []));

  after(() => window.stopDebugging());

  it('opens the block explorer by itself, with the current block selected and its chain marked', async () => {
    await eventually(async () =>
      assert.deepEqual(await window.rows('Blocks', '.selected'), ['Block, lines 25–26, current']),
    );
    await window.expectRows('Blocks', /^amount = "three"/);
    await window.expectRows(
      'Blocks',
      'workers, current',
      'workers.c, current',
      'Global block, current',
      'Static block, current',
      /^role = "main".* const char \* · thread-local · line 7$/,
      'work, lines 12–18',
      'report, lines 20–31, current',
      'amount = 3, int · computed · line 21',
      'Block, lines 23–28, current',
      'amount = 2.5, double · computed · line 23',
      'libc.so.6',
    );
  });

  it("shows a scope for each block, and the thread's own thread-locals", async () => {
    await window.showOnly('Variables');
    for (const scope of ['Block (lines 25', 'Block (lines 23', 'Function report', 'Thread-local'])
      await window.unfold('Variables', `Scope ${scope}`);
    await window.expectRows(
      'Variables',
      'Scope Locals',
      /^amount, value "three"/,
      'Scope Block (lines 25–26)',
      /^amount, value "three"/,
      'Scope Block (lines 23–28)',
      'amount (shadowed), value 2.5',
      'Scope Function report',
      'amount (shadowed), value 3',
      'Scope Thread-local',
      /^role, value "main"/,
    );
  });

  it('puts the copies of a thread-local variable side by side', async () => {
    await window.unfold('Thread-locals', 'role');
    await window.expectRows(
      'Thread-locals',
      /^role/,
      /\): "main"/,
      /\): "baker"/,
      /\): "carpenter"/,
      /^tally.* 0 │ 5 │ 9$/,
    );
  });

  it('gives each line the value of its own variable, inline and in a hover', async () => {
    await window.expectLine('int amount', /amount = 3, workers = 2$/);
    await window.expectLine('double amount', /amount = 2\.5$/);
    await window.expectLine(STOP, /amount = "three"/);
    await window.expectHover('%.1f each', 'amount', '.debug-hover-widget', /^2\.5$/m);
    await window.expectHover('in all', 'amount', '.debug-hover-widget', /^3$/m);
  });

  it('marks the current block, and highlights one that is clicked', async () => {
    assert.deepEqual(await window.linesUnder('.cdr', 'scopewalk.currentBlockBackground'), [25, 26]);
    await window.row('Blocks', 'Block, lines 23').locator('.label-name').click();
    await eventually(async () =>
      assert.deepEqual(await window.linesUnder('.cdr', 'scopewalk.selectedBlockBackground'), [23, 24, 25, 26, 27, 28]),
    );
  });

  it('watches exactly the variable of a row', async () => {
    await window.press(window.row('Blocks', 'amount = 2.5'), 'Add to Watch');
    await window.showOnly('Watch');
    await window.expectRows('Watch', /^amount#23, value 2\.5/);
  });

  it('switches every view to hexadecimal and back', async () => {
    await window.showOnly('Variables');
    await window.press(window.pane('Variables').locator('.pane-header'), 'Show Values in Hexadecimal');
    await window.expectRows('Variables', 'amount (shadowed), value 0x3');
    await window.expectLine('int amount', /amount = 0x3, workers = 0x2$/);
    await window.expectRows('Blocks', /^amount = 0x3,/);
    await window.command('Scopewalk: Show Values in Decimal');
    await window.expectRows('Blocks', /^amount = 3,/);
  });

  it('disassembles a block and opens one as text, both in colour', async () => {
    const beside = window.page.locator('.editor-group-container').nth(1);
    const expectColoured = (pattern) =>
      eventually(async () => {
        const line = beside.locator('.view-line').filter({ hasText: pattern }).first();
        const classes = await line.locator('span > span').evaluateAll((spans) => spans.map((span) => span.className));
        assert.ok(new Set(classes).size > 2, `No coloured line matches ${pattern}.`);
      });
    await window.press(window.row('Blocks', 'report,'), 'Disassemble');
    await expectColoured(/^=>\s0x\w+\s+mov/);
    await window.row('Blocks', 'report,').locator('.label-name').click({ button: 'right' });
    await window.menu('Open as Text');
    await expectColoured(/variable\samount:\sdouble\s+computed/);
    await window.command('View: Close Editors in Other Groups');
  });

  it('follows the selected frame', async () => {
    await window.showOnly('Call Stack');
    await window.row('Call Stack', 'Stack Frame main').click();
    await window.expectRows('Blocks', 'report, lines 20–31', 'main, lines 33–44, current', /^roles = /);
    await eventually(async () =>
      assert.deepEqual(await window.rows('Blocks', '.selected'), ['main, lines 33–44, current']),
    );
  });

  it('keeps up with steps', async () => {
    await window.goTo(STOP);
    for (const next of ['%.1f each', 'in all']) {
      await window.page.keyboard.press('F10');
      await window.stoppedAt(next);
    }
    await window.expectRows(
      'Blocks',
      'report, lines 20–31, current',
      /^amount = 3,/,
      'Block, lines 23–28',
      'main, lines 33–44',
    );
    await window.unfold('Blocks', 'main,');
  });

  it('breaks on entering a block', async () => {
    await window.press(window.row('Blocks', 'Block, line 42'), 'Break on Entering');
    await window.command('Debug: Continue');
    await window.stoppedAt('pthread_join');
    await window.expectRows('Blocks', 'Block, line 42, current', /^i, int/);
  });
});
