// Progress for each request that turns out to be slow.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from './backend';
import { ignore } from './log';

const PATIENCE_MS = 1000;

/** The requests that the user can cancel, each with the title of its notification. */
const CANCELLABLE: Record<string, string | undefined> = {
  launch: 'Starting the program',
  attach: 'Attaching',
  restart: 'Restarting the program',
  evaluate: 'Evaluating',
  search: 'Looking for programs',
  'scopewalk/children': 'Reading blocks',
  'scopewalk/find': 'Searching symbols',
  'scopewalk/dump': 'Writing out the blocks',
  'scopewalk/listing': 'Disassembling',
  'scopewalk/threadLocals': 'Reading thread-local variables',
};

/** Shows progress after a second. Returns the function to call when the request has been answered. */
export function showIfSlow(request: string, cancel: () => void): () => void {
  const title = CANCELLABLE[request];
  const options: vscode.ProgressOptions = title
    ? { title: `${title}…`, location: vscode.ProgressLocation.Notification, cancellable: true }
    : { title: 'Scopewalk is reading debug information…', location: vscode.ProgressLocation.Window };
  let end = (): void => clearTimeout(timer);
  const timer = setTimeout(() => {
    const ended = new Promise<void>((resolve) => (end = resolve));
    void vscode.window.withProgress(options, (_, token) => {
      token.onCancellationRequested(cancel);
      return ended;
    });
  }, PATIENCE_MS);
  return () => end();
}

/** The adapter cannot know beforehand what will be slow, so the client times each request. It shows only the oldest. */
export function watchSlowRequests(): vscode.Disposable {
  return vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
    createDebugAdapterTracker(session) {
      const waiting = new Map<number, string>();
      let shown: { seq: number; end: () => void } | undefined;
      const cancel = (seq: number, command: string): void => {
        const isStart = command === 'launch' || command === 'attach';
        const sent = isStart
          ? vscode.debug.stopDebugging(session)
          : session.customRequest('cancel', { requestId: seq });
        sent.then(undefined, ignore);
      };
      const showOldest = (): void => {
        const [seq, command] = waiting.entries().next().value ?? [];
        if (shown?.seq === seq) return;
        shown?.end();
        shown =
          seq === undefined || !command ? undefined : { seq, end: showIfSlow(command, () => cancel(seq, command)) };
      };
      const endAll = (): void => {
        waiting.clear();
        showOldest();
      };
      return {
        onWillReceiveMessage({ type, seq, command }: DebugProtocol.Request) {
          if (type === 'request' && command !== 'initialize') waiting.set(seq, command);
          showOldest();
        },
        onDidSendMessage({ request_seq }: DebugProtocol.Response) {
          if (waiting.delete(request_seq)) showOldest();
        },
        onWillStopSession: endAll,
        onExit: endAll,
      };
    },
  });
}
