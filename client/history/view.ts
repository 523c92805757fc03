// The History view: a row for each kept stop, with the newest at the top.
import * as vscode from 'vscode';
import type { HistoryStop } from '../../adapter/protocol';
import { command } from '../commands';
import { ignore } from '../log';
import { HISTORY_VIEW } from '../placement';
import type { History } from './history';
import { PAST_COLOR } from './past';
import { distanceOf, reasonOf, whereOf } from './wording';

const ICONS: Record<HistoryStop['reason'], string> = {
  entry: 'debug-start',
  step: 'debug-step-over',
  breakpoint: 'debug-breakpoint',
  data: 'debug-breakpoint-data',
  exception: 'zap',
  signal: 'zap',
  pause: 'debug-pause',
  goto: 'arrow-right',
  log: 'debug-breakpoint-log',
};
const PRESENT_COLOR = new vscode.ThemeColor('debugIcon.breakpointCurrentStackframeForeground');

export class HistoryView implements vscode.TreeDataProvider<HistoryStop>, vscode.Disposable {
  readonly onDidChangeTreeData: vscode.Event<void>;
  private readonly view: vscode.TreeView<HistoryStop>;
  private readonly parts: vscode.Disposable;

  constructor(private readonly history: History) {
    this.onDidChangeTreeData = history.onDidChange;
    this.view = vscode.window.createTreeView(HISTORY_VIEW, { treeDataProvider: this });
    this.parts = vscode.Disposable.from(
      this.view,
      command('showStop', (stop: HistoryStop) => history.show(stop)),
      history.onDidChange(() => this.update()),
      this.view.onDidChangeVisibility(() => this.update()),
    );
  }

  getChildren(): HistoryStop[] {
    return this.history.whyOff && !this.history.past ? [] : this.history.stops.toReversed();
  }

  getParent(): undefined {
    return undefined;
  }

  getTreeItem(stop: HistoryStop): vscode.TreeItem {
    const { shown } = this.history;
    const { id, source, detail, threadId } = stop;
    // While the program runs there is no present to count from, and no stop can be shown.
    const label = shown ? distanceOf(stop) : 'earlier';
    const parts = [whereOf(stop), detail ?? reasonOf(stop), source && stop.function];
    const description = parts.filter(Boolean).join(' · ');
    return {
      id: String(id),
      label,
      description,
      iconPath: stop === shown ? arrowFor(stop) : new vscode.ThemeIcon(ICONS[stop.reason]),
      // A plain string is shown as it is, so nothing in it needs escaping.
      tooltip: [
        stop.function,
        source && `${source.file}:${source.line}`,
        `Thread ${threadId}, ${reasonOf(stop)}`,
        detail,
      ]
        .filter(Boolean)
        .join('\n'),
      command: shown && { title: 'Show This Stop', command: 'scopewalk.showStop', arguments: [stop] },
      accessibilityInformation: { label: [label, description, stop === shown && 'shown'].filter(Boolean).join(', ') },
    };
  }

  dispose(): void {
    this.parts.dispose();
  }

  private update(): void {
    const { view } = this;
    const { shown, past, whyOff } = this.history;
    // Setting either of these delays VS Code's next refresh, even if the text is the same.
    const description = past && distanceOf(past);
    if (description !== (view.description || undefined)) view.description = description;
    if (whyOff !== (view.message || undefined)) view.message = whyOff;
    // A reveal would open a view that the user has closed. It fails if a newer list has replaced this one meanwhile.
    if (shown && view.visible && this.getChildren().includes(shown)) view.reveal(shown).then(undefined, ignore);
  }
}

function arrowFor({ stopsBack }: HistoryStop): vscode.ThemeIcon {
  return new vscode.ThemeIcon('debug-stackframe', stopsBack === 0 ? PRESENT_COLOR : PAST_COLOR);
}
