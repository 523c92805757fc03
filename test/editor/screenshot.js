// `npm run screenshot`: renders the icon, and takes the pictures in docs/images in a real VS Code.
// The theme is the only setting that differs from a new user's, and no view is moved or resized.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { fixture } = require('../support/fixtures');
const { codeServer } = require('./code-server');
const { eventually, Window, workspace } = require('./window');

const ROOT = resolve(__dirname, '../..');
const THEMES = { 'screenshot.png': 'Default Dark Modern', 'screenshot-light.png': 'Default Light Modern' };
const STOP = 'Set a breakpoint here';

async function renderIcon() {
  const page = await codeServer.browser.newPage({ viewport: { width: 256, height: 256 } });
  await page.setContent(`<body style="margin: 0">${readFileSync(join(ROOT, 'client/media/icon.svg'), 'utf8')}`);
  await page.screenshot({ path: join(ROOT, 'client/media/icon.png'), omitBackground: true });
  await page.close();
}

async function take(name, theme) {
  const folder = workspace('examples', { '.': { from: join(ROOT, 'examples') } });
  const window = await Window.open(folder, { settings: { 'workbench.colorTheme': theme }, deviceScaleFactor: 1.25 });
  const { page } = window;
  await window.openFile('workers.c');
  await window.breakAt(STOP);
  await page.keyboard.press('F5');
  await window.stoppedAt(STOP);
  await window.expectInSight('Blocks', /^amount = 3,/, /^amount = 2\.5,/, /^amount = "three"/);
  await window.expectInSight('Thread-locals', /"carpenter"/);
  await window.expectText('.codelens-decoration', /bytes/);
  await window.expectLine('const char *amount', /shadows.*amount = "three"/);

  for (const scope of ['Block (lines 23', 'Function report']) await window.unfold('Variables', `Scope ${scope}`);
  await window.expectInSight('Variables', 'amount (shadowed), value 2.5', 'amount (shadowed), value 3');
  // The compiler's command line has the paths of temporary folders.
  await window.press(page.locator('.part.panel'), 'Clear Console');
  await window.goTo(STOP);
  await save(window, name);
}

/** Shows the values of a member, from a stop in the past. */
async function takeHistory() {
  const configurations = [
    { name: 'ledger', type: 'scopewalk', request: 'launch', program: '${workspaceFolder}/ledger' },
  ];
  const files = { 'ledger.c': { from: fixture('editor/ledger.c') }, '.vscode/launch.json': { configurations } };
  const folder = workspace('ledger', files);
  execFileSync('gcc', ['-g', '-o', 'ledger', 'ledger.c'], { cwd: folder });
  const window = await Window.open(folder, { settings: { 'workbench.colorTheme': THEMES['screenshot.png'] } });
  const press = (label) => window.press(window.page.locator('.debug-toolbar'), label);
  await window.openFile('ledger.c');
  await window.breakAt('balance -=');
  await window.page.keyboard.press('F5');
  await window.expectRows('History', /present/);
  for (const [done, button] of ['Step Over', 'Continue', 'Step Over', 'Continue', 'Step Over'].entries()) {
    await press(button);
    await window.expectRows('History', /present/, new RegExp(`^${done + 1} stops? back`));
  }
  await window.row('History', '2 stops back').click();
  await window.expectInSight('Blocks', /^amount = 99,/);
  await window.unfold('Variables', 'account');
  await window.row('Variables', 'balance').click({ button: 'right' });
  await window.menu('Show History');
  await window.expectText('.quick-input-list', /changed/);
  await save(window, 'history.png');
}

async function save(window, name) {
  const { page } = window;
  await page.mouse.move(700, 860);
  await eventually(async () =>
    assert.equal(await page.locator('.monaco-progress-container.active, .progress-badge:visible').count(), 0),
  );
  await page.screenshot({ path: join(ROOT, 'docs/images', name) });
  await window.stopDebugging();
}

async function main() {
  try {
    await codeServer.start();
    await renderIcon();
    await takeHistory();
    for (const [name, theme] of Object.entries(THEMES)) await take(name, theme);
  } finally {
    await codeServer.stop();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
