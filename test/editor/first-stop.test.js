// What a new user sees at the first stop, before dragging or unfolding anything.
const assert = require('node:assert/strict');
const { fixture } = require('../support/fixtures');
const { eventually, Window, workspace } = require('./window');

describe('the first stop', () => {
  let window;

  const expectBothViews = async () => {
    const blocks = [/^serve.*current$/, /^total = 4,/, /^price = 30,/, /^Block, .*current$/, /^total = 27,/];
    await window.expectInSight('Blocks', ...blocks);
    await window.expectInSight('Thread-locals', /^served 100 │ 2$/);
  };

  before(async () => {
    window = await Window.open(workspace('shop', { 'shop.cpp': { from: fixture('editor/shop.cpp') } }));
    await window.openFile('shop.cpp');
    await window.breakAt('@here');
    await window.page.keyboard.press('F5');
    await window.stoppedAt('@here');
  });

  after(() => window.stopDebugging());

  it('shows the blocks, the thread-locals, the history, the variables, the stack and the terminal at once', async () => {
    await expectBothViews();
    assert.ok((await window.rowsInSight('Blocks')).length >= 12);
    await window.expectInSight('History', /^present, shop.cpp:19 · breakpoint/);
    await window.expectInSight('Variables', /^till, value 2/, /^total, value 27/);
    await window.expectInSight('Call Stack', /^Stack Frame serve/);
    await window.expectTerminal(/till 2 discounts to 27/);
  });

  it('folds away what the compiler generated', async () => {
    await window.expectInSight('Blocks', /^total = 27,/, 'Compiler-generated, 3');
    assert.doesNotMatch((await window.rows('Blocks')).join('\n'), /__for_|__static_init|_GLOBAL__/);
  });

  it("shows only the program's own values inline", async () => {
    await window.expectLine('discounts to', /"\\n";\s*till = 2, total = 27$/);
    await window.expectLine('a large sale', /"a large sale\\n";\s*total = 27$/);
  });

  it("keeps the values and the marks when a thread's row is selected", async () => {
    await window.row('Call Stack', 'Thread').click();
    // The arrow moves to the first thread only once the view has been refreshed for the new selection.
    await window.unfold('Thread-locals', 'served');
    const marked = () => window.rows('Thread-locals', ':has(.codicon-debug-stackframe)');
    await eventually(async () => assert.match((await marked()).join(), /^[^,]*: 100$/));
    await expectBothViews();
  });
});
