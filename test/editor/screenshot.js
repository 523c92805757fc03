// `npm run screenshot`: takes the pictures in docs/images again, from examples/ in a real VS Code.
const assert = require('node:assert/strict');
const { join, resolve } = require('node:path');
const { codeServer } = require('./code-server');
const { eventually, Window, workspace } = require('./window');

const ROOT = resolve(__dirname, '../..');
const THEMES = { 'screenshot.png': 'Default Dark Modern', 'screenshot-light.png': 'Default Light Modern' };

async function take(name, theme) {
  const folder = workspace('examples', { '.': { from: join(ROOT, 'examples') } });
  const settings = { 'workbench.colorTheme': theme, 'breadcrumbs.enabled': false, 'window.commandCenter': false };
  const window = await Window.open(folder, {
    settings,
    viewport: { width: 1400, height: 900 },
    deviceScaleFactor: 1.25,
  });
  const { page } = window;
  await window.openFile('workers.c');
  await window.breakAt('Set a breakpoint here');
  await page.keyboard.press('F5');
  await window.stoppedAt('Set a breakpoint here');
  await window.expectRows('Blocks', /^Block, .*current$/);
  await window.showOnly('Variables', 'Blocks', 'Thread-locals');
  const side = await page.locator('.part.sidebar').boundingBox();
  await window.drag({ x: side.x + side.width, y: 300 }, { x: 500, y: 300 });
  for (const [title, y] of [
    ['Thread-locals', 720],
    ['Blocks', 412],
  ]) {
    await window.drag({ x: 200, y: (await window.pane(title).boundingBox()).y }, { x: 200, y });
  }
  await window.command('Scopewalk: Reveal the Current Block');
  for (const scope of ['Block (lines 23', 'Function report']) await window.unfold('Variables', `Scope ${scope}`);
  await window.unfold('Thread-locals', 'role');
  await window.expectRows('Thread-locals', /"carpenter"/, /"carpenter"/);
  await window.expectText('.codelens-decoration', /bytes/);
  await window.expectLine('const char *amount', /shadows.*amount = "three"/);

  await window.goTo('Set a breakpoint here');
  await page.mouse.move(1300, 850);
  await eventually(async () =>
    assert.equal(await page.locator('.monaco-progress-container.active, .progress-badge:visible').count(), 0),
  );
  await page.screenshot({ path: join(ROOT, 'docs/images', name) });
  await window.stopDebugging();
}

async function main() {
  try {
    await codeServer.start();
    for (const [name, theme] of Object.entries(THEMES)) await take(name, theme);
  } finally {
    await codeServer.stop();
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
