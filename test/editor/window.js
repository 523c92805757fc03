// What a user does in a VS Code window, and what they see there.
const assert = require('node:assert/strict');
const { cpSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { scratchFolder } = require('../support/fixtures');
const { codeServer } = require('./code-server');

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 60_000);

/** Repeats a check until it passes. The window redraws in its own time, so nothing in it is checked just once. */
async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(100)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A new folder. Each of `files` is `{ from: path }` to copy, a string, or an object to write as JSON. */
function workspace(name, files) {
  const folder = join(scratchFolder('workspace'), name);
  for (const [file, content] of Object.entries(files)) {
    const path = join(folder, file);
    mkdirSync(dirname(path), { recursive: true });
    if (content.from) cpSync(content.from, path, { recursive: true });
    else writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  }
  return folder;
}

const plain = (text) =>
  text
    .replaceAll('\u00a0', ' ')
    .replace(/[\u200a-\u200d]/g, '')
    .trim();

const escaped = (text) => text.replace(/\W/g, '\\$&');

/** Matches a row that starts with `words`, unless its label goes on with more words. */
const startingWith = (words) => new RegExp(`^${escaped(words)}(?! )`);

function assertInOrder(title, rows, patterns) {
  let next = 0;
  for (const pattern of patterns) {
    next = rows.findIndex((row, index) => index >= next && (pattern.test?.(row) ?? row === pattern)) + 1;
    assert.ok(next > 0, `${title} has no row ${pattern} in its place among:\n${rows.join('\n')}`);
  }
}

class Window {
  static async open(folder, options) {
    return Object.assign(new Window(), { folder, page: await codeServer.open(folder, options) });
  }

  /** Types into the quick pick that `key` opens, and takes the row that has `label`. */
  async #choose(key, text, label) {
    await eventually(async () => {
      await this.page.keyboard.press('Escape');
      await this.page.keyboard.press(key);
      await this.page.locator('.quick-input-box input').fill(text, { timeout: 3000 });
      await this.page
        .locator('.quick-input-list .monaco-list-row')
        .filter({ hasText: label })
        .first()
        .click({ timeout: 3000 });
    });
  }

  command(title) {
    return this.#choose('F1', `>${title}`, startingWith(title));
  }

  pick(label) {
    const exactly = new RegExp(`^${escaped(label)}$`);
    return this.page.locator('.quick-input-list .label-name').filter({ hasText: exactly }).first().click();
  }

  /** Chooses from the context menu that is open. It takes a click only once the pointer has rested on it. */
  menu(label) {
    const item = this.page.getByRole('menuitem', { name: label });
    return eventually(async () => {
      await item.click({ delay: 50, timeout: 3000 });
      await item.waitFor({ state: 'detached', timeout: 1000 });
    });
  }

  /** Clicks a button of the Blocks view. While that view is alone, its buttons are in the side bar's title. */
  pressInBlocks(label) {
    return this.press(this.page.locator('.part.auxiliarybar'), label);
  }

  /** Searches the block explorer. */
  async find(text, label) {
    await this.pressInBlocks('Find a Function');
    await this.page.getByPlaceholder('Type part of the name').fill(text);
    await this.pick(label);
  }

  picks() {
    return this.texts('.quick-input-list .monaco-list-row .quick-input-list-row:first-child .label-name');
  }

  async openFile(name) {
    this.file = name;
    await this.#choose('F1', name, name.split('/').at(-1));
    await this.page.locator(`.monaco-editor[data-uri$="/${name}"] .view-line`).first().waitFor();
  }

  /** The number of the first line of the open file that has `text`. */
  lineWith(text) {
    const index = readFileSync(join(this.folder, this.file), 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text));
    assert.ok(index >= 0, `${this.file} has no line with ${text}.`);
    return index + 1;
  }

  async goTo(text) {
    await this.#choose('F1', `:${this.lineWith(text)}`, 'Go to line');
  }

  async breakAt(text) {
    await this.goTo(text);
    const marks = this.page.locator('.glyph-margin-widgets [class*=codicon-debug-breakpoint]');
    const before = await marks.count();
    await this.page.keyboard.press('F9');
    await eventually(async () => assert.equal(await marks.count(), before + 1));
  }

  /** Waits until the selected frame is at the line that has `text`. */
  stoppedAt(text) {
    return eventually(async () =>
      assert.deepEqual(await this.linesUnder('.debug-top-stack-frame-line'), [this.lineWith(text)]),
    );
  }

  /** Does `action` during a session, and waits until that has ended the session. */
  async endSessionBy(action) {
    const toolbar = this.page.locator('.debug-toolbar');
    // Without this, the wait below would also pass if the selector were wrong.
    await toolbar.waitFor({ state: 'visible' });
    await action();
    await toolbar.waitFor({ state: 'hidden' });
  }

  stopDebugging() {
    return this.endSessionBy(() => this.command('Debug: Stop'));
  }

  /** Clicks a button of the notification or the dialog whose text matches `pattern`. */
  answer(pattern, button) {
    const question = this.page.locator('.notification-list-item, .monaco-dialog-box').filter({ hasText: pattern });
    return question.getByRole('button', { name: button, exact: true }).click();
  }

  /** Waits until the terminal is in front, with text that matches `pattern`. */
  expectTerminal(pattern) {
    return this.expectText('.terminal-wrapper.active .xterm-rows:visible', pattern);
  }

  async typeInTerminal(prompt, line) {
    await this.expectTerminal(prompt);
    await this.page.locator('.terminal-wrapper.active .xterm-screen').click();
    await this.page.keyboard.type(`${line}\n`);
  }

  /** Starts a configuration of launch.json. */
  start(name) {
    return this.#choose('F1', `debug ${name}`, startingWith(name));
  }

  /** A view of either side bar, by its title. */
  pane(title) {
    return this.page
      .locator('.pane')
      .filter({ has: this.page.locator('.pane-header .title', { hasText: new RegExp(`^${title}$`) }) });
  }

  async setOpen(title, isOpen) {
    const header = this.pane(title).locator('.pane-header');
    if ((await header.getAttribute('aria-expanded')) !== String(isOpen))
      await header.locator('.twisty-container').click();
  }

  /** Folds the other views of the primary side bar, so that these have room for their rows. */
  async showOnly(...titles) {
    for (const title of titles) await this.setOpen(title, true);
    const all = await this.page.locator('.sidebar .pane-header .title').allTextContents();
    for (const title of all.filter((other) => !titles.includes(other))) await this.setOpen(title, false);
  }

  /** The labels of the rows that a view has drawn, from the top. */
  rows(title, selector = '') {
    return this.pane(title)
      .locator(`.monaco-list-rows > .monaco-list-row${selector}`)
      .evaluateAll((rows) => rows.sort((a, b) => a.dataset.index - b.dataset.index).map((row) => row.ariaLabel.trim()));
  }

  /** The labels of the rows that the user can read: those that are neither scrolled away nor covered. */
  rowsInSight(title) {
    return this.pane(title)
      .locator('.monaco-list-row')
      .evaluateAll((rows) =>
        rows
          .map((row) => ({ row, box: row.getBoundingClientRect() }))
          .filter(({ row, box: { x, width, top, bottom } }) =>
            [top + 4, bottom - 4].every((y) => row.contains(row.ownerDocument.elementFromPoint(x + width / 2, y))),
          )
          .sort((a, b) => a.box.top - b.box.top)
          .map(({ row }) => row.ariaLabel.trim()),
      );
  }

  /** The first row of a view whose label starts with `start`. */
  row(title, start) {
    return this.pane(title)
      .locator(`.monaco-list-rows > .monaco-list-row[aria-label^=${JSON.stringify(start)}]`)
      .first();
  }

  unfold(title, start) {
    return eventually(async () => {
      const row = this.row(title, start);
      if ((await row.getAttribute('aria-expanded')) === 'true') return;
      await row.locator('.monaco-tl-twistie').click();
      assert.equal(await row.getAttribute('aria-expanded'), 'true');
    });
  }

  /** Waits until a view has rows that match, in this order, perhaps with others between them. */
  expectRows(title, ...patterns) {
    return eventually(async () => assertInOrder(title, await this.rows(title), patterns));
  }

  /** The same for the rows that the user can read without scrolling. */
  expectInSight(title, ...patterns) {
    return eventually(async () => assertInOrder(title, await this.rowsInSight(title), patterns));
  }

  /** Clicks one of the buttons that a row or a view's header shows under the pointer. */
  async press(target, label) {
    await eventually(async () => {
      await target.hover({ timeout: 3000 });
      await target.locator(`.action-label[aria-label^=${JSON.stringify(label)}]:visible`).click({ timeout: 3000 });
    });
  }

  async texts(selector) {
    return (await this.page.locator(selector).allTextContents()).map(plain);
  }

  expectText(selector, pattern) {
    return eventually(async () => assert.match((await this.texts(selector)).join('\n'), pattern));
  }

  /** The lines of the first editor as they are drawn, with hints and inline values, by number. */
  async lines() {
    const entries = await this.#editor().evaluate((editor) => {
      const numbers = [...editor.querySelectorAll('.line-numbers')];
      const numberAt = (top) => numbers.find((number) => number.parentElement.style.top === top)?.textContent;
      return [...editor.querySelectorAll('.view-line')].map((line) => [numberAt(line.style.top), line.textContent]);
    });
    return Object.fromEntries(entries.map(([number, text]) => [number, plain(text)]));
  }

  expectLine(text, pattern) {
    return eventually(async () => assert.match((await this.lines())[this.lineWith(text)], pattern));
  }

  /** The numbers of the lines that have a decoration, which may be narrowed down to those of a background colour. */
  linesUnder(selector, colorId) {
    return this.#editor().evaluate(
      (editor, [selector, colorId]) => {
        const { getComputedStyle } = editor.ownerDocument.defaultView;
        const color = colorId && getComputedStyle(editor).getPropertyValue(`--vscode-${colorId.replace('.', '-')}`);
        const marked = [...editor.querySelectorAll(`.view-overlays ${selector}`)];
        const tops = marked
          .filter((mark) => !color || getComputedStyle(mark).backgroundColor === color)
          .map((mark) => mark.parentElement.style.top);
        const numbers = [...editor.querySelectorAll('.line-numbers')].filter((number) =>
          tops.includes(number.parentElement.style.top),
        );
        return numbers.map((number) => Number(number.textContent)).sort((a, b) => a - b);
      },
      [selector, colorId],
    );
  }

  /** The numbers of the lines after which a decoration has put `text`. */
  linesAfter(text) {
    return this.#editor().evaluate((editor, text) => {
      const { getComputedStyle } = editor.ownerDocument.defaultView;
      const tops = [...editor.querySelectorAll('.view-line span')]
        .filter((span) => getComputedStyle(span, '::after').content === JSON.stringify(text))
        .map((span) => span.closest('.view-line').style.top);
      return [...editor.querySelectorAll('.line-numbers')]
        .filter((number) => tops.includes(number.parentElement.style.top))
        .map((number) => Number(number.textContent));
    }, text);
  }

  /** Rests the pointer on a word in the line that has `text`, until `selector` shows what matches `pattern`. */
  expectHover(text, word, selector, pattern) {
    return eventually(async () => {
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press('Escape');
      const { x, y } = await this.#editor().evaluate(
        (editor, [number, word]) => {
          const { top } = [...editor.querySelectorAll('.line-numbers')].find(
            (cell) => cell.textContent === String(number),
          ).parentElement.style;
          const line = [...editor.querySelectorAll('.view-line')].find((candidate) => candidate.style.top === top);
          const node = [...line.querySelectorAll('span > span')].find((span) =>
            span.textContent.includes(word),
          ).firstChild;
          const range = editor.ownerDocument.createRange();
          range.setStart(node, node.data.indexOf(word));
          range.setEnd(node, node.data.indexOf(word) + word.length);
          const box = range.getBoundingClientRect();
          return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
        },
        [this.lineWith(text), word],
      );
      await this.page.mouse.move(x - 2, y);
      await this.page.mouse.move(x, y);
      const hover = this.page.locator(`${selector}:visible`).first();
      await hover.waitFor({ timeout: 3000 });
      assert.match(plain(await hover.innerText()), pattern);
    });
  }

  #editor() {
    return this.page.locator('.editor-instance > .monaco-editor').first();
  }
}

module.exports = { eventually, Window, workspace };
