// Shows that a large file's debug information is being unpacked or indexed, with a button that cancels it.
import { Event, ProgressEndEvent } from '@vscode/debugadapter';
import type { Indexing } from '../../../src/index';
import type { Context } from '../context';
import { notificationText } from './notification-text';

const UPDATE_INTERVAL_MS = 200;

export class IndexingProgress {
  private count = 0;

  constructor(private readonly context: Context) {}

  show(indexing: Indexing): void {
    const { peer, client, cancellers } = this.context;
    if (!client.describedAs.supportsProgressReporting) return;
    const progressId = `indexing-${++this.count}`;
    const title = notificationText(`Indexing ${indexing.name}`);
    cancellers.set(progressId, () => indexing.cancel());
    peer.send(new Event('progressStart', { progressId, title, percentage: 0, cancellable: true }));
    const timer = setInterval(
      () => peer.send(new Event('progressUpdate', { progressId, percentage: Math.floor(100 * indexing.progress) })),
      UPDATE_INTERVAL_MS,
    );
    void indexing.done.then(() => {
      clearInterval(timer);
      cancellers.delete(progressId);
      peer.send(new ProgressEndEvent(progressId));
    });
  }
}
