// The expressions of the Watch view. No API lists them, but VS Code evaluates each whenever the selected frame changes.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';

export class Watches implements vscode.Disposable {
  private readonly latest = new WeakMap<vscode.DebugSession, { frameId?: number; expressions: Set<string> }>();
  private readonly tracker = vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
    createDebugAdapterTracker: (session) => ({
      onWillReceiveMessage: ({ command, arguments: args }: DebugProtocol.Request) => {
        if (command === 'evaluate') this.note(session, args as DebugProtocol.EvaluateArguments);
      },
    }),
  });

  /** An expression that the user has removed stays listed until another frame is selected. */
  of(session: vscode.DebugSession): string[] {
    return [...(this.latest.get(session)?.expressions ?? [])];
  }

  dispose(): void {
    this.tracker.dispose();
  }

  private note(session: vscode.DebugSession, { expression, frameId, context }: DebugProtocol.EvaluateArguments): void {
    if (context !== 'watch') return;
    const before = this.latest.get(session);
    const expressions = before && before.frameId === frameId ? before.expressions : new Set<string>();
    this.latest.set(session, { frameId, expressions: expressions.add(expression) });
  }
}
