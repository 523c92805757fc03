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
   * Helix steps the thread of the last `thread` event, even one that has exited, and no stop changes its mind. A
   * `continued` event makes it forget that thread, and then it takes the one that stops. At the first stop it takes
   * none, so there the stopped thread must be the last that it heard of.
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
