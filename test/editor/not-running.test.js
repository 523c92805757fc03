// What the extension shows while no program runs, and that it does nothing in an untrusted workspace.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { fixture } = require('../support/fixtures');
const { eventually, Window, workspace } = require('./window');

describe('exploring a program that is not running', () => {
  let window;
  const build = (level) => execFileSync('gcc', ['-g', level, '-o', 'program', 'optimized.c'], { cwd: window.folder });

  before(async () => {
    const folder = workspace('built', { 'optimized.c': { from: fixture('editor/optimized.c') } });
    window = await Window.open(folder);
    build('-O2');
    await window.openFile('optimized.c');
    await window.command('Scopewalk: Explore the Blocks of a Program');
    await window.pick('program');
  });

  it('finds a function, and shows the calls that are inlined in it', async () => {
    await window.expectRows('Blocks', 'program', 'optimized.c');
    await window.find('tot', 'total');
    await window.expectRows(
      'Blocks',
      /^total, lines 10–/,
      /^count, int · computed/,
      /^square, .*inlined at optimized\.c:13$/,
    );
  });

  it('has code lenses that lead to the call sites', async () => {
    // VS Code drops a pending request for lenses when the editor loses the focus, and makes it again on its return.
    await window.openFile('optimized.c');
    await window.expectText(
      '.codelens-decoration',
      /no copy of its own \| inlined in 2 places: optimized\.c:13, optimized\.c:16\n\d+ bytes/,
    );
    await window.page.locator('.codelens-decoration a', { hasText: 'inlined in 2 places' }).click();
    await window.expectText('.peekview-widget .referenceMatch', /square\(count\)[^]*square\(getchar/);
    await window.page.locator('.peekview-actions .codicon-close').click();
  });

  it('has hints and hovers', async () => {
    await window.expectLine('@unused', /unused is optimized out/);
    await window.expectLine('@limit', /limit shadows a global/);
    await window.expectHover('@total', 'count', '.monaco-hover', /Lives:.* in register rdi[^]*Available: for \d+% /);
  });

  it('follows a rebuild', async () => {
    build('-O0');
    await window.expectHover('@total', 'count', '.monaco-hover', /Lives: on the stack/);
    await window.expectText('.codelens-decoration', /^\d+ bytes\n\d+ bytes\n\d+ bytes$/);
    await window.find('squ', 'square');
    await window.expectRows('Blocks', /^square, lines 6–8$/, /^value, int · computed/);
  });

  it('browses python3.11d', async () => {
    await window.pressInBlocks('Explore the Blocks');
    await window.pick('Browse…');
    await eventually(async () => assert.equal((await window.picks())[0], '..'));
    await window.page.locator('.quick-input-box input').fill('/usr/bin/python3.11d');
    await window.page.locator('.quick-input-widget').getByRole('button', { name: 'Explore' }).click();
    await window.expectRows('Blocks', /^python/);
    await window.find('builtin_abs', 'builtin_abs');
    await window.expectRows('Blocks', /^builtin_abs, lines /, /^x, PyObject \* · computed/);
  });
});

describe('the pages of the extension', () => {
  let window;
  const webview = () => window.page.frameLocator('iframe.webview:visible').frameLocator('#active-frame');
  const expectLoaded = (image) =>
    eventually(async () => assert.ok((await image.evaluate(({ naturalWidth }) => naturalWidth)) >= 256));

  before(async () => (window = await Window.open(workspace('empty', { 'notes.txt': '' }))));

  it('has an icon, a first screen that says how to start, a picture, and release notes', async () => {
    await window.page.locator('.activitybar .codicon-extensions-view-icon').click();
    await window.page.locator('.extension-list-item .name', { hasText: 'Scopewalk' }).first().click();
    const page = window.page.locator('.extension-editor');
    await expectLoaded(page.locator('img.icon'));
    assert.match(await page.locator('img.icon').getAttribute('src'), /media(\/|%2F)icon\.png/);
    await expectLoaded(webview().locator('img').first());
    const { y, height } = await webview().getByText('To start:').boundingBox();
    assert.ok(y + height < window.page.viewportSize().height);
    await page.locator('.navbar').getByText('Changelog').click();
    await webview().getByRole('heading', { name: 'Release notes' }).waitFor();
  });

  it('has the manual, with its picture and links', async () => {
    await window.command('Scopewalk: Open the Manual');
    await expectLoaded(webview().locator('img').first());
    await webview().getByRole('link', { name: 'Launch configuration' }).first().click();
    await webview().getByRole('heading', { name: 'Building before a launch' }).waitFor();
  });

  it('has a walkthrough', async () => {
    await window.command('Welcome: Open Walkthrough');
    await window.pick('Get Started with Scopewalk');
    await window.expectText('.getting-started-step .step-title', /Stop a program\nTell shadowed variables apart/);
    await webview().getByText('Press F5', { exact: true }).waitFor();
  });
});

describe('in an untrusted workspace', () => {
  it('has no command, and F5 asks for trust before anything is built', async () => {
    const settings = { 'security.workspace.trust.enabled': true, 'security.workspace.trust.startupPrompt': 'never' };
    const window = await Window.open(workspace('untrusted', { 'echo.c': { from: fixture('editor/echo.c') } }), {
      settings,
    });
    await window.expectText('.statusbar-item', /Restricted Mode/);
    await window.openFile('echo.c');
    await window.page.keyboard.press('F1');
    await window.page.locator('.quick-input-box input').fill('>Scopewalk: Debug a Program');
    await window.expectText('.quick-input-list', /No matching commands|similar commands/);
    assert.deepEqual(
      (await window.picks()).filter((label) => label.includes('Scopewalk')),
      [],
    );
    await window.page.keyboard.press('Escape');
    await window.page.keyboard.press('F5');
    await eventually(async () => assert.match(await window.page.locator('.monaco-dialog-box').innerText(), /trust/i));
  });
});
