// The Scopewalk session, thread and frame that the user is looking at, and what happens to them.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { StartedProcess } from '../adapter/protocol';
import { DEBUG_TYPE } from './backend';

/** After these requests, a value may be different although the program has not run. */
const WRITING_REQUESTS = ['setVariable', 'setExpression', 'writeMemory'];
/** After these requests the program runs, and DAP sends no `continued` event to say so. */
const RESUMING_REQUESTS = ['continue', 'next', 'stepIn', 'stepOut', 'stepBack', 'reverseContinue', 'goto', 'restart'];

export interface StoppedThread {
  readonly session: vscode.DebugSession;
  readonly threadId: number;
}

export class Focus implements vscode.Disposable {
  /** Undefined while the active session is another debugger's. */
  session?: vscode.DebugSession;
  /** Undefined while the program runs. */
  thread?: StoppedThread;
  /** The frame that was selected last at this stop. It stays when the user selects a thread's row, which has none. */
  frame?: vscode.DebugStackFrame;

  private readonly stopped = new WeakSet<vscode.DebugSession>();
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
    const { activeDebugSession: active, activeStackItem } = vscode.debug;
    const session = active?.type === DEBUG_TYPE ? active : undefined;
    const item = activeStackItem?.session === session ? activeStackItem : undefined;
    const isFrame = item instanceof vscode.DebugStackFrame;
    const thread = item && (isFrame || this.stopped.has(item.session)) ? item : undefined;
    const kept = thread && session === this.session ? this.frame : undefined;
    const frame = isFrame ? item : kept;
    const isSamePlace = thread?.threadId === this.thread?.threadId && frame?.frameId === this.frame?.frameId;
    if (session === this.session && isSamePlace) return;
    this.session = session;
    this.thread = thread;
    this.frame = frame;
    this.moved.fire();
  }

  private track(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    const writing = new Set<number>();
    return {
      onWillReceiveMessage({ seq, command, arguments: args }: DebugProtocol.Request) {
        const isTyped = command === 'evaluate' && (args as DebugProtocol.EvaluateArguments).context === 'repl';
        if (isTyped || WRITING_REQUESTS.includes(command)) writing.add(seq);
      },
      onDidSendMessage: (message: Partial<DebugProtocol.Event & DebugProtocol.Response>) => {
        const { event, request_seq, command = '', success } = message;
        if (event === 'process') this.started.fire({ session, process: message.body as StartedProcess });
        if (event === 'stopped') this.stopped.add(session);
        if (event === 'continued' || (success && RESUMING_REQUESTS.includes(command))) this.noteRunning(session);
        if (session !== this.session) return;
        if (event === 'module' || event === 'process') this.loaded.fire();
        if (writing.delete(request_seq ?? -1) || event === 'invalidated') this.edited.fire();
      },
    };
  }

  private noteRunning(session: vscode.DebugSession): void {
    this.stopped.delete(session);
    this.update();
  }
}
