// Keeping a program's terminal in front. VS Code shows it, and then covers it with the Debug Console.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from './backend';

/** This watches what the adapter asks for, because only the adapter knows what other debuggers' keys mean. */
export function keepTerminalInFront(): vscode.Disposable {
  const inTerminal = new WeakSet<vscode.DebugSession>();
  return vscode.Disposable.from(
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
      createDebugAdapterTracker: (session) => ({
        onDidSendMessage({ type, command, arguments: args }: DebugProtocol.RunInTerminalRequest) {
          if (type === 'request' && command === 'runInTerminal' && args.kind !== 'external') inTerminal.add(session);
        },
      }),
    }),
    // VS Code fires this event just after it has opened the Debug Console.
    vscode.debug.onDidStartDebugSession((session) => {
      if (inTerminal.has(session) && !asksForConsole(session)) vscode.window.activeTerminal?.show(true);
    }),
  );
}

function asksForConsole({ configuration }: vscode.DebugSession): boolean {
  const setting = vscode.workspace.getConfiguration('debug').get<string>('internalConsoleOptions');
  return (configuration.internalConsoleOptions ?? setting) === 'openOnSessionStart';
}
