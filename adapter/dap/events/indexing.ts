// Shows that a large file's debug information is being indexed.
import { Event, ProgressEndEvent } from '@vscode/debugadapter';
import { basename } from 'node:path';
import type { Objfile } from '../../../src/index';
import type { Context } from '../context';
import { notificationText } from './notification-text';

const UPDATE_INTERVAL_MS = 200;

export class IndexingProgress {
  private readonly shown = new WeakSet<Objfile>();
  private count = 0;

  constructor(private readonly context: Context) {}

  /** It does nothing unless the file is being indexed in the background. */
  show(objfile: Objfile): void {
    const { peer, client } = this.context;
    const { indexing } = objfile;
    if (!indexing || this.shown.has(objfile) || !client.describedAs.supportsProgressReporting) return;
    this.shown.add(objfile);
    const progressId = `indexing-${++this.count}`;
    const title = notificationText(`Indexing ${basename(objfile.filename)}`);
    peer.send(new Event('progressStart', { progressId, title, percentage: 0 }));
    const timer = setInterval(
      () => peer.send(new Event('progressUpdate', { progressId, percentage: Math.floor(100 * indexing.progress) })),
      UPDATE_INTERVAL_MS,
    );
    const end = (): void => {
      clearInterval(timer);
      peer.send(new ProgressEndEvent(progressId));
    };
    indexing.done.then(end, end);
  }
}
