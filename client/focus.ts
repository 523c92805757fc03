// The Scopewalk session and frame that the user is looking at, and what happens to them.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { StartedProcess } from '../adapter/protocol';
import { DEBUG_TYPE } from './backend';

/** After these, a value may be different although the program has not run. */
const WRITING_REQUESTS = ['setVariable', 'setExpression', 'writeMemory'];

export class Focus implements vscode.Disposable {
  /** Undefined while the active session is another debugger's. */
  session?: vscode.DebugSession;
  /** Undefined while the program runs. */
  frame?: vscode.DebugStackFrame;

  private readonly moved = new vscode.EventEmitter<void>();
  private readonly edited = new vscode.EventEmitter<void>();
  private readonly loaded = new vscode.EventEmitter<void>();
  private readonly started = new vscode.EventEmitter<{ session: vscode.DebugSession; process: StartedProcess }>();
  readonly onDidMove = this.moved.event;
  readonly onDidChangeValues = this.edited.event;
  readonly onDidChangeModules = this.loaded.event;
  readonly onDidStartProgram = this.started.event;

  private readonly parts = vscode.Disposable.from(
    this.moved,
    this.edited,
    this.loaded,
    this.started,
    vscode.debug.onDidChangeActiveDebugSession(() => this.update()),
    vscode.debug.onDidChangeActiveStackItem(() => this.update()),
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
      createDebugAdapterTracker: (session) => this.track(session),
    }),
  );

  dispose(): void {
    this.parts.dispose();
  }

  private update(): void {
    const { activeDebugSession: active, activeStackItem: item } = vscode.debug;
    const session = active?.type === DEBUG_TYPE ? active : undefined;
    const frame = item instanceof vscode.DebugStackFrame && item.session === session ? item : undefined;
    if (session === this.session && frame?.frameId === this.frame?.frameId) return;
    [this.session, this.frame] = [session, frame];
    this.moved.fire();
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    const writing = new Set<number>();
    return {
      onWillReceiveMessage({ seq, command, arguments: args }: DebugProtocol.Request) {
        const isTyped = command === 'evaluate' && (args as DebugProtocol.EvaluateArguments).context === 'repl';
        if (isTyped || WRITING_REQUESTS.includes(command)) writing.add(seq);
      },
      onDidSendMessage: ({ event, body, request_seq }: Partial<DebugProtocol.Event & DebugProtocol.Response>) => {
        if (event === 'process') this.started.fire({ session, process: body as StartedProcess });
        if (session !== this.session) return;
        if (event === 'module' || event === 'process') this.loaded.fire();
        if (writing.delete(request_seq ?? -1) || event === 'invalidated') this.edited.fire();
      },
    };
  }
}
