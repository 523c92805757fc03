// Shows the progress of a download from debuginfod, with a button that cancels it.
import { Event, ProgressEndEvent } from '@vscode/debugadapter';
import { randomUUID } from 'node:crypto';
import type { Download } from '../../../src/index';
import type { Context } from '../context';
import { notificationText } from './notification-text';

const UPDATE_INTERVAL_MS = 200;

export function showProgress(context: Context, download: Download): void {
  const { peer, client, cancellers } = context;
  if (!client.describedAs.supportsProgressReporting) return;
  const progressId = randomUUID();
  cancellers.set(progressId, () => download.cancel());
  let shown = 0;
  const title = notificationText(`Downloading ${download.title}`);
  peer.send(new Event('progressStart', { progressId, title, cancellable: true }));
  download.on('progress', (received, total) => {
    if (performance.now() - shown < UPDATE_INTERVAL_MS) return;
    shown = performance.now();
    const percentage = total && Math.min(100, (100 * received) / total);
    const message = `${(received / 2 ** 20).toFixed(1)} MB`;
    peer.send(new Event('progressUpdate', { progressId, message, percentage }));
  });
  download.on('end', () => {
    cancellers.delete(progressId);
    peer.send(new ProgressEndEvent(progressId));
  });
}
