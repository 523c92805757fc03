// The signs that the past is shown: in the status bar, and on the line of the stop.
import * as vscode from 'vscode';
import { command, setContext } from '../commands';
import type { History } from './history';
import { distanceOf } from './wording';

export const PAST_COLOR = new vscode.ThemeColor('scopewalk.pastForeground');

export class PastSigns implements vscode.Disposable {
  private readonly status = vscode.window.createStatusBarItem('past', vscode.StatusBarAlignment.Left, 100);
  private readonly line = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('scopewalk.pastBackground'),
    borderColor: PAST_COLOR,
    borderStyle: 'dashed',
    borderWidth: '1px 0',
    after: { color: PAST_COLOR, fontWeight: 'bold', margin: '0 0 0 2ch' },
  });
  private readonly parts: vscode.Disposable;

  constructor(private readonly history: History) {
    this.status.name = 'Scopewalk History';
    this.status.tooltip = 'This is an earlier stop, and it is read-only. Click to return to the present.';
    this.status.command = 'scopewalk.returnToPresent';
    this.status.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');
    this.parts = vscode.Disposable.from(
      this.status,
      this.line,
      command('returnToPresent', () => history.show(history.past && history.stops.at(-1))),
      history.onDidChange(() => this.update()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.markLine()),
    );
  }

  dispose(): void {
    this.parts.dispose();
  }

  private update(): void {
    const { past } = this.history;
    void setContext('isInPast', past !== undefined);
    this.markLine();
    if (!past) return this.status.hide();
    this.status.text = `$(history) In the past: ${distanceOf(past)}`;
    this.status.show();
  }

  private markLine(): void {
    const { past } = this.history;
    for (const editor of vscode.window.visibleTextEditors) {
      const { uri, lineCount } = editor.document;
      const line = past?.source?.file === uri.fsPath ? past.source.line : undefined;
      if (!past || !line || line > lineCount) {
        editor.setDecorations(this.line, []);
        continue;
      }
      const { range } = editor.document.lineAt(line - 1);
      editor.setDecorations(this.line, [{ range, renderOptions: { after: { contentText: `◀ ${distanceOf(past)}` } } }]);
    }
  }
}
