// The VS Code extension. It shows what the debug adapter and the language server say, and decides nothing about a program.
import type * as vscode from 'vscode';
import { registerActions } from './explorer/actions';
import { Explorer } from './explorer/explorer';
import { Marks } from './explorer/marks';
import { TextViews } from './explorer/text-views';
import { Focus } from './focus';
import { registerHexToggle } from './hex';
import { History } from './history/history';
import { PastSigns } from './history/past';
import { registerValueHistory } from './history/values';
import { HistoryView } from './history/view';
import { registerInEditorValues } from './in-editor';
import { LanguageServer } from './language-server';
import { log } from './log';
import { registerManual } from './manual';
import { watchSlowRequests } from './progress';
import { registerConfigurations } from './start/configurations';
import { registerConversion } from './start/conversion';
import { registerProcessPicker } from './start/process-picker';
import { keepTerminalInFront } from './terminal';
import { ThreadLocalView } from './thread-locals';

let server: LanguageServer | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const focus = new Focus();
  server = new LanguageServer(context, focus);
  const [marks, texts] = [new Marks(), new TextViews()];
  const explorer = new Explorer(focus, server, marks);
  const history = new History(focus);
  context.subscriptions.push(
    log,
    focus,
    server,
    marks,
    texts,
    explorer,
    new ThreadLocalView(focus),
    history,
    new HistoryView(history),
    new PastSigns(history),
    registerValueHistory(focus, history),
    registerActions({ explorer, marks, texts, server, focus, profile: context.globalState }),
    registerConfigurations(context),
    registerConversion(context),
    registerProcessPicker(),
    keepTerminalInFront(),
    registerManual(context),
    registerInEditorValues(focus),
    registerHexToggle(context, focus),
    watchSlowRequests(),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
