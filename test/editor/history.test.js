// Going back to earlier stops. The tests share one debug session, and each starts and ends in its present.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { fixture } = require('../support/fixtures');
const { eventually, Window, workspace } = require('./window');

const SURCHARGE = 'a surcharge';
const DEBIT = 'balance -=';
const STATUS = '.statusbar-item[id$=".past"]';
/** The title of the Call Stack view says why the program has stopped. */
const CAUSE = '.call-stack-state-message .label';

describe('history', () => {
  let window;

  const pressInToolbar = (label) => window.press(window.page.locator('.debug-toolbar'), label);

  const expectPast = async (text, distance) => {
    await window.stoppedAt(text);
    await window.expectText(CAUSE, new RegExp(`^In the past, ${distance}:`));
    await window.expectText(STATUS, new RegExp(`^In the past: ${distance}$`));
    await eventually(async () => assert.deepEqual(await window.linesAfter(`◀ ${distance}`), [window.lineWith(text)]));
    await eventually(async () => assert.match((await window.rows('History', '.selected')).join(), /, shown$/));
    await window.expectInSight('History', new RegExp(`^${distance}, ledger.c:${window.lineWith(text)} .*, shown$`));
  };

  const expectPresent = async () => {
    await window.stoppedAt(DEBIT);
    await window.expectInSight('History', /^present, ledger.c:18 .*, shown$/);
    await window.expectText(STATUS, /^$/);
    await window.expectText(CAUSE, /^Paused on step$/);
    assert.deepEqual(await window.linesUnder('.cdr', 'scopewalk.pastBackground'), []);
  };

  /** Waits for the list of Show History. Each of `values` is a value, and then ` changed` if it is marked so. */
  const expectValues = async (expression, ...values) => {
    await eventually(async () => {
      assert.deepEqual(await window.texts('.quick-input-title:visible'), [`History of ${expression}`]);
      const notes = await window.texts('.quick-input-list .quick-input-list-row:first-child .label-description');
      const listed = (await window.picks()).map(
        (value, row) => value + (/^changed/.test(notes[row]) ? ' changed' : ''),
      );
      assert.deepEqual(listed, values);
    });
  };

  const showHistoryOf = async (view, start) => {
    await window.row(view, start).click({ button: 'right' });
    await window.menu('Show History');
  };

  // The program stops at the surcharge and at the debit, for the second bill and for the third.
  before(async () => {
    const launch = { type: 'scopewalk', request: 'launch', program: '${workspaceFolder}/ledger' };
    const configurations = [
      { name: 'Default', ...launch },
      { name: 'Forgetful', ...launch, history: false },
    ];
    const files = { 'ledger.c': { from: fixture('editor/ledger.c') }, '.vscode/launch.json': { configurations } };
    const folder = workspace('ledger', files);
    execFileSync('gcc', ['-g', '-o', 'ledger', 'ledger.c'], { cwd: folder });
    window = await Window.open(folder);
    await window.openFile('ledger.c');
    await window.breakAt(SURCHARGE);
    await window.page.keyboard.press('F5');
    await window.expectRows('History', /^present, ledger.c:16/);
    await pressInToolbar('Step Over');
    await window.expectRows('History', /^present, ledger.c:18/);
    await pressInToolbar('Continue');
    await window.expectRows('History', /^present, ledger.c:16/, /2 stops back/);
    await pressInToolbar('Step Over');
    await expectPresent();
  });

  afterEach(async () => {
    assert.deepEqual(await window.texts('.notification-list-item:has(.codicon-error)'), []);
  });

  after(() => window.stopDebugging());

  it('lists the stops, with the newest at the top', () =>
    window.expectInSight(
      'History',
      'present, ledger.c:18 · step · pay, shown',
      '1 stop back, ledger.c:16 · breakpoint · pay',
      '2 stops back, ledger.c:18 · step · pay',
      '3 stops back, ledger.c:16 · breakpoint · pay',
    ));

  it("goes back with VS Code's own buttons, and shows the past in every view", async () => {
    await window.expectInSight('Thread-locals', 'payments 2');
    await pressInToolbar('Step Back');
    await expectPast(SURCHARGE, '1 stop back');
    await pressInToolbar('Reverse');
    await expectPast(SURCHARGE, '3 stops back');
    await window.expectInSight('Variables', 'amount, value 99');
    await window.expectInSight('Blocks', /^amount = 99,/, /^fee = 9,/);
    await window.expectInSight('Thread-locals', 'payments 1');
    await window.expectLine('amount += fee', /amount = 99, fee = 9$/);
    await window.page.locator(STATUS).click();
    await expectPresent();
    await window.expectInSight('Blocks', /^amount = 66,/);
  });

  it('goes to a stop that is clicked, also when it is at the same line', async () => {
    await window.row('History', '2 stops back, ledger.c:18').click();
    await expectPast(DEBIT, '2 stops back');
    await window.expectInSight('Blocks', /^amount = 99,/);
    await window.expectInSight('Thread-locals', 'payments 1');
    await window.press(window.pane('History').locator('.pane-header'), 'Return to the Present');
    await expectPresent();
  });

  it("lists a member's values, and goes to the one that is chosen", async () => {
    await window.unfold('Variables', 'account');
    await showHistoryOf('Variables', 'balance');
    await expectValues('account->balance', '-21', '-21 changed', '79', '79');
    await window.pick('79');
    await expectPast(DEBIT, '2 stops back');
    await window.command('Scopewalk: Return to the Present');
    await expectPresent();
  });

  it('tells a shadowed variable from the one that hides it', async () => {
    await pressInToolbar('Step Back');
    await expectPast(SURCHARGE, '1 stop back');
    await window.showOnly('Variables', 'Call Stack');
    await window.unfold('Variables', 'Scope Function pay');
    await showHistoryOf('Variables', 'fee (shadowed)');
    await expectValues('fee#12', '1', '1', '1', '1');
    await window.page.keyboard.press('Escape');
    await showHistoryOf('Blocks', 'fee = 6');
    await expectValues(
      'fee#14',
      'fee was not in scope at this stop.',
      '6 changed',
      'fee was not in scope at this stop.',
      '9',
    );
    await window.page.keyboard.press('Enter');
    await pressInToolbar('Step Over');
    await expectPresent();
  });

  it("lists a caller's variable from Blocks, with its value as plain text", async () => {
    await window.unfold('Blocks', 'main,');
    await showHistoryOf('Blocks', 'note =');
    await expectValues('note', ...Array(4).fill('"$(bug) $(a b) [run](command:noop) **bold**"'));
    await window.page.keyboard.press('Escape');
  });

  it('lists a thread-local, a watch and a selection', async () => {
    await window.press(window.row('Thread-locals', 'payments'), 'Show History');
    await expectValues('payments', '2', '2 changed', '1', '1');
    await window.page.keyboard.press('Escape');

    await window.setOpen('Watch', true);
    await window.press(window.pane('Watch').locator('.pane-header'), 'Add Expression');
    await window.pane('Watch').locator('input').fill('amount * 2');
    await window.page.keyboard.press('Enter');
    await window.expectRows('Watch', 'amount * 2, value 132');
    await window.press(window.pane('Watch').locator('.pane-header'), 'Show History');
    await window.pick('amount * 2');
    await expectValues('amount * 2', '132', '132 changed', '198', '198');

    await window.goTo(DEBIT);
    for (const key of ['End', 'ArrowLeft', ...Array('amount + fee'.length).fill('Shift+ArrowLeft')])
      await window.page.keyboard.press(key);
    // `window.command` starts with Escape, which would drop the selection.
    await window.page.keyboard.press('F1');
    await window.page.locator('.quick-input-box input').fill('>Scopewalk: Show History');
    await window.pick('Scopewalk: Show History');
    await expectValues('amount + fee', '67', '67 changed', '100', '100');
    await window.page.keyboard.press('Escape');
  });

  it('says why there is no history, and leaves no sign of the last session', async () => {
    await pressInToolbar('Step Back');
    await expectPast(SURCHARGE, '1 stop back');
    await window.stopDebugging();
    await window.expectText(STATUS, /^$/);
    await window.start('Forgetful');
    await window.stoppedAt(SURCHARGE);
    await window.expectText('.part.auxiliarybar .message', /History is off; set "history" to true/);
    assert.deepEqual(await window.rows('History'), []);
    assert.deepEqual(await window.linesUnder('.cdr', 'scopewalk.pastBackground'), []);
  });
});
