// Tells the client which threads start and exit.
import { ContinuedEvent, ThreadEvent } from '@vscode/debugadapter';
import type { Context } from '../context';

export class ThreadEvents {
  /** The thread of the last `thread` event, if there has been one since the last stop. */
  private latest?: number;
  private hasStopped = false;

  constructor(private readonly context: Context) {}

  announce(reason: 'started' | 'exited', threadId: number): void {
    this.latest = threadId;
    this.context.peer.send(new ThreadEvent(reason, threadId));
  }

  /**
   * Helix selects the thread of the last `thread` event, even one that has exited, and ignores the thread in `stopped`.
   * A `continued` event clears that selection, and Helix then selects the thread that stops. That does not work for the
   * first stop, so before that one the stopped thread is announced again.
   */
  beforeStop(threadId: number): void {
    const { context, latest, hasStopped } = this;
    if (context.client.isHelix && latest !== undefined) {
      if (hasStopped) context.peer.send(new ContinuedEvent(latest));
      else if (latest !== threadId) this.announce('started', threadId);
    }
    this.latest = undefined;
    this.hasStopped = true;
  }
}
