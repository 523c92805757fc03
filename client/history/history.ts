// The kept stops of the active session, as the debug adapter last listed them.
import * as vscode from 'vscode';
import type { BodyOf, Events, HistoryStop } from '../../adapter/protocol';
import { ask } from '../backend';
import type { Focus } from '../focus';
import { ignore } from '../log';

const CHANGED: keyof Events = 'scopewalk/historyChanged';
/** A step changes the list twice, and a log point may change it thousands of times a second. One request serves for all. */
const DELAY_MS = 50;
const EMPTY: BodyOf<'scopewalk/history'> = { stops: [] };

export class History implements vscode.Disposable {
  private session?: vscode.DebugSession;
  private list = EMPTY;
  private timer?: NodeJS.Timeout;
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly parts: vscode.Disposable;

  constructor(focus: Focus) {
    this.parts = vscode.Disposable.from(
      this.changed,
      focus.onDidMove(() => this.follow(focus.session)),
      vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event }) => {
        if (session === this.session && event === CHANGED) this.refreshSoon();
      }),
    );
  }

  /** Oldest first. */
  get stops(): readonly HistoryStop[] {
    return this.list.stops;
  }

  /** Undefined while the program runs. */
  get shown(): HistoryStop | undefined {
    return this.stops.find(({ id }) => id === this.list.shown);
  }

  /** The shown stop, if it is an earlier one. */
  get past(): HistoryStop | undefined {
    return this.shown?.stopsBack ? this.shown : undefined;
  }

  /** A sentence that says why no stops are kept, if none are. */
  get whyOff(): string | undefined {
    return this.list.off;
  }

  async show(stop: HistoryStop | undefined): Promise<void> {
    if (this.session && stop) await ask(this.session, 'scopewalk/showStop', { id: stop.id });
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.parts.dispose();
  }

  private follow(session: vscode.DebugSession | undefined): void {
    if (session === this.session) return;
    this.session = session;
    this.take(EMPTY);
    this.refreshSoon();
  }

  private refreshSoon(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      // The request fails if the session is ending, and the list is then emptied anyway.
      this.refresh().catch(ignore);
    }, DELAY_MS);
  }

  private async refresh(): Promise<void> {
    const { session } = this;
    const list = session && (await ask(session, 'scopewalk/history', {}));
    if (list && session === this.session) this.take(list);
  }

  private take(list: BodyOf<'scopewalk/history'>): void {
    this.list = list;
    this.changed.fire();
  }
}
