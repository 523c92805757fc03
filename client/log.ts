// The extension's log, which the Output panel shows under the name Scopewalk.
import * as vscode from 'vscode';

export const log = vscode.window.createOutputChannel('Scopewalk', { log: true });

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Swallows a failure on purpose, and sends its reason to the log. Use it in a `catch`, or as a promise's handler. */
export function ignore(error: unknown): undefined {
  log.info(`Recovered from: ${messageOf(error)}`);
}
