// The block explorer: which program it shows, and how it follows the selected frame.
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { ask, type Backend, backendOf } from '../backend';
import { isCancellation, setContext } from '../commands';
import type { Focus } from '../focus';
import type { LanguageServer } from '../language-server';
import { ignore, messageOf } from '../log';
import { BLOCKS_VIEW } from '../placement';
import { CURRENT } from './item';
import type { Marks } from './marks';
import { type Row, Rows } from './rows';

/** A program that starts up loads its libraries in a burst. */
const MODULE_DELAY_MS = 200;
/** How long the view takes to slide open. */
const OPENING_MS = 400;
/** How many of a revealed block's own rows are scrolled into sight with it. */
const ROWS_BELOW = 8;

export class Explorer implements vscode.Disposable {
  private readonly rows = new Rows({
    frameId: () => this.focus.frame?.frameId,
    report: (problem) => this.report(problem),
  });
  private readonly view = vscode.window.createTreeView(BLOCKS_VIEW, {
    treeDataProvider: this.rows,
    showCollapseAll: true,
  });
  private readonly parts: vscode.Disposable;
  /** VS Code fails if a refresh and a reveal fetch the same children at once, so each waits its turn here. */
  private steps: Promise<unknown> = Promise.resolve();
  private moduleTimer?: NodeJS.Timeout;
  /** The first stop in a window opens the view. If the user closes it after that, it stays closed. */
  private hasBeenOpened = false;
  /** Set if another frame was selected while the view was closed. */
  private hasMissedMove = false;

  constructor(
    private readonly focus: Focus,
    private readonly server: LanguageServer,
    private readonly marks: Marks,
  ) {
    const decoration = new vscode.FileDecoration(
      '◀',
      'Encloses the selected frame',
      new vscode.ThemeColor('scopewalk.currentBlockForeground'),
    );
    this.parts = vscode.Disposable.from(
      this.view,
      vscode.window.registerFileDecorationProvider({
        provideFileDecoration: ({ scheme }) => (scheme === CURRENT.scheme ? decoration : undefined),
      }),
      server.onDidChange(() => this.step(() => this.chooseBackend())),
      focus.onDidMove(() => this.follow()),
      this.view.onDidChangeVisibility(({ visible }) => {
        if (visible && this.hasMissedMove) this.follow();
        else if (visible) void this.step(() => undefined);
      }),
      focus.onDidChangeValues(() => this.step(() => this.rows.refreshValues())),
      focus.onDidChangeModules(() => {
        clearTimeout(this.moduleTimer);
        this.moduleTimer = setTimeout(() => void this.step(() => this.rows.refreshModules()), MODULE_DELAY_MS);
      }),
    );
    void this.step(() => this.chooseBackend());
  }

  get backend(): Backend | undefined {
    return this.rows.backend;
  }

  get selected(): Row | undefined {
    return this.view.selection.find(({ backend }) => backend === this.backend);
  }

  /** Opens the view at a node, or else at the first module. */
  reveal(id?: string): Promise<Row | undefined> {
    return this.step(async () => {
      const { backend } = this;
      const body = await (id ? backend?.request('scopewalk/path', { id }) : backend?.request('scopewalk/children', {}));
      const row = backend === this.backend ? this.rows.adopt(body?.nodes ?? []).at(id ? -1 : 0) : undefined;
      if (row) await this.show(row);
      return row;
    });
  }

  /** Shows the blocks around the selected frame. With `isAsked`, it opens the view even if the user has closed it. */
  follow(isAsked = false): void {
    const { frame } = this.focus;
    void this.step(async () => {
      if (frame !== this.focus.frame) return;
      await this.chooseBackend();
      await this.rows.refreshModules();
      const body = frame && (await ask(frame.session, 'scopewalk/currentBlocks', { frameId: frame.frameId }));
      if (frame !== this.focus.frame) return;
      const chain = this.rows.adopt(body?.nodes ?? []);
      const innermost = chain.at(-1);
      this.marks.showCurrent(innermost?.node);
      this.rows.markCurrent(chain);
      this.rows.refreshValues();
      this.hasMissedMove = innermost !== undefined && !isAsked && !this.view.visible && this.hasBeenOpened;
      if (!innermost || this.hasMissedMove) return;
      const isOpening = !this.view.visible;
      this.hasBeenOpened = true;
      await this.show(innermost);
      // A view that is still sliding open is scrolled by the wrong height.
      if (isOpening) await sleep(OPENING_MS).then(() => this.show(innermost));
    });
  }

  dispose(): void {
    clearTimeout(this.moduleTimer);
    this.parts.dispose();
  }

  /** Queues `work`. It fails if the program has resumed or ended, and a later step then brings the view up to date. */
  private step<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.steps.then(work);
    // A closed view cannot be refreshed, so its changes wait until it opens.
    this.steps = result.catch(ignore).then(() => (this.view.visible ? this.rows.settle(this.view) : undefined));
    return result;
  }

  /** Selects and unfolds a row. It would be scrolled only just into sight, so a row below it is revealed first. */
  private async show(row: Row): Promise<void> {
    const below = (await this.rows.getChildren(row)).slice(0, ROWS_BELOW).at(-1);
    this.rows.flush();
    if (below) await this.view.reveal(below, { select: false });
    await this.view.reveal(row);
    // VS Code leaves room above for all ancestors to stick, which in a short view pushes the row out. This brings it back.
    await this.view.reveal(row);
  }

  private async chooseBackend(): Promise<void> {
    const { session } = this.focus;
    if (session ? this.backend?.session === session : this.backend === this.server.backend) return;
    this.rows.showBackend(session ? backendOf(session) : this.server.backend);
    this.view.description = session ? undefined : 'not running';
    this.report(undefined);
    await setContext('hasBlocks', this.backend !== undefined);
  }

  private report(problem: unknown): void {
    // A session has no program while it starts and ends, which is nothing to tell the user about.
    const isPassing = this.focus.session && !this.focus.frame && problem instanceof Error;
    const message = problem === undefined || isPassing || isCancellation(problem) ? undefined : messageOf(problem);
    // Setting the message delays VS Code's next refresh, even if the text is the same.
    if (message !== (this.view.message || undefined)) this.view.message = message;
  }
}
