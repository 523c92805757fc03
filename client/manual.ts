// The manual, which the .vsix holds. Links on an extension's page cannot lead into it, but those in a preview can.
import * as vscode from 'vscode';
import { command } from './commands';

export function registerManual({ extensionUri }: vscode.ExtensionContext): vscode.Disposable {
  return command('openManual', () =>
    vscode.commands.executeCommand('markdown.showPreview', vscode.Uri.joinPath(extensionUri, 'docs/vscode.md')),
  );
}
