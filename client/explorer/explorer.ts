// The block explorer: which program it shows, and how it follows the selected frame.
import * as vscode from 'vscode';
import { ask, type Backend, backendOf } from '../backend';
import type { Focus } from '../focus';
import type { LanguageServer } from '../language-server';
import { isCancellation, messageOf, setContext } from '../text';
import { CURRENT } from './item';
import type { Marks } from './marks';
import { type Row, Rows } from './rows';

/** A program that starts up loads its libraries in a burst. */
const MODULE_DELAY_MS = 200;
const ROWS_BELOW = 2;

export class Explorer implements vscode.Disposable {
  private readonly rows = new Rows({
    frameId: () => this.focus.frame?.frameId,
    report: (problem) => this.report(problem),
  });
  private readonly view = vscode.window.createTreeView('scopewalk.blocks', {
    treeDataProvider: this.rows,
    showCollapseAll: true,
  });
  private readonly parts: vscode.Disposable;
  /** Each step changes the tree and then reveals a row in it, and steps must not overlap. */
  private steps: Promise<unknown> = Promise.resolve();
  private moduleTimer?: NodeJS.Timeout;
  /** The view starts folded at the bottom of the side bar. It is opened once, and after that left as the user has it. */
  private hasBeenOpened = false;
  /** The frame moved while the view was closed. */
  private isBehind = false;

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
      this.view.onDidChangeVisibility(({ visible }) => visible && this.isBehind && this.follow()),
      focus.onDidChangeValues(() => this.rows.refreshValues()),
      focus.onDidChangeModules(() => {
        clearTimeout(this.moduleTimer);
        this.moduleTimer = setTimeout(() => this.step(() => this.rows.refreshModules()), MODULE_DELAY_MS);
      }),
    );
    this.step(() => this.chooseBackend());
  }

  get backend(): Backend | undefined {
    return this.rows.backend;
  }

  get selected(): Row | undefined {
    return this.view.selection.find(({ backend }) => backend === this.backend);
  }

  /** Opens the view at a node, or else at the first module. */
  async reveal(id?: string): Promise<Row | undefined> {
    await this.steps;
    const { backend } = this;
    if (!backend) return undefined;
    const nodes = id
      ? (await backend.request('scopewalk/path', { id })).nodes
      : (await backend.request('scopewalk/children', {})).nodes.slice(0, 1);
    const row = backend === this.backend ? this.rows.adopt(nodes).at(-1) : undefined;
    if (row) await this.view.reveal(row, { expand: true });
    return row;
  }

  /** `isAsked` is for the user's own command, which opens the view even if it was closed. */
  follow(isAsked = false): void {
    const { frame } = this.focus;
    this.step(async () => {
      if (frame !== this.focus.frame) return;
      await this.chooseBackend();
      await this.rows.refreshModules();
      const nodes = frame
        ? (await ask(frame.session, 'scopewalk/currentBlocks', { frameId: frame.frameId })).nodes
        : [];
      if (frame !== this.focus.frame) return;
      const chain = this.rows.adopt(nodes);
      const innermost = chain.at(-1);
      this.marks.showCurrent(innermost?.node);
      this.rows.markCurrent(chain);
      this.rows.refreshValues();
      this.isBehind = innermost !== undefined && !isAsked && !this.view.visible && this.hasBeenOpened;
      if (!innermost || this.isBehind) return;
      this.hasBeenOpened = true;
      await this.view.reveal(innermost, { expand: true });
      // A row is scrolled only just into sight, which would leave its variables below the edge.
      const below = (await this.rows.getChildren(innermost)).slice(0, ROWS_BELOW).at(-1);
      if (below) await this.view.reveal(below, { select: false });
    });
  }

  dispose(): void {
    clearTimeout(this.moduleTimer);
    this.parts.dispose();
  }

  /** A step fails when the program has run on or ended under it, and then another step is already on its way. */
  private step(work: () => Promise<void>): void {
    this.steps = this.steps.then(work).catch(() => undefined);
  }

  private async chooseBackend(): Promise<void> {
    const { session } = this.focus;
    if (session ? this.backend?.session === session : this.backend === this.server.backend) return;
    this.rows.showBackend(session ? backendOf(session) : this.server.backend);
    this.view.description = session ? undefined : 'not running';
    this.view.message = undefined;
    await setContext('hasBlocks', this.backend !== undefined);
  }

  private report(problem: unknown): void {
    // A session has no program while it starts and ends, which is nothing to tell the user about.
    const isPassing = this.focus.session && !this.focus.frame && problem instanceof Error;
    this.view.message = problem === undefined || isPassing || isCancellation(problem) ? undefined : messageOf(problem);
  }
}
