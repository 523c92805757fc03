// Commands, the context keys that offer them, and how their failures reach the user.
import * as vscode from 'vscode';
import { messageOf } from './log';
import { withoutLinks } from './markup';

/** Registers a command whose failure is shown as a sentence. A cancellation is not shown. */
export function command<Arguments extends unknown[]>(
  name: string,
  run: (...args: Arguments) => unknown,
): vscode.Disposable {
  return vscode.commands.registerCommand(`scopewalk.${name}`, async (...args: Arguments) => {
    try {
      return await run(...args);
    } catch (error) {
      if (!isCancellation(error)) void vscode.window.showErrorMessage(withoutLinks(messageOf(error)));
      return undefined;
    }
  });
}

export function isCancellation(error: unknown): boolean {
  return /^(cancell?ed|The request was cancelled\.)$/i.test(messageOf(error));
}

export function setContext(key: string, value: boolean): Thenable<unknown> {
  return vscode.commands.executeCommand('setContext', `scopewalk.${key}`, value);
}
