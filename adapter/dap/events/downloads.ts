// Downloads from debuginfod: their progress, and the sources that they bring.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { randomUUID } from 'node:crypto';
import { DebuggerError, type Download, type Symtab } from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
import { notificationText } from './notification-text';

const UPDATE_INTERVAL_MS = 200;

/** The source files that the client has been told to ask us for. */
class OfferedSources {
  readonly fetchers: ((cancelled: AbortSignal) => Promise<Buffer>)[] = [];
  readonly references = new Map<string, number>();
}

export function showProgress(context: Context, download: Download): void {
  const { peer, client, cancellers } = context;
  if (!client.describedAs.supportsProgressReporting) return;
  const progressId = randomUUID();
  cancellers.set(progressId, () => download.cancel());
  let shown = 0;
  peer.notify('progressStart', {
    progressId,
    title: notificationText(`Downloading ${download.title}`),
    cancellable: true,
  });
  download.on('progress', (received, total) => {
    if (performance.now() - shown < UPDATE_INTERVAL_MS) return;
    shown = performance.now();
    const percentage = total && Math.min(100, (100 * received) / total);
    peer.notify('progressUpdate', { progressId, message: `${(received / 2 ** 20).toFixed(1)} MB`, percentage });
  });
  download.on('end', () => {
    cancellers.delete(progressId);
    peer.notify('progressEnd', { progressId });
  });
}

/** A source that is not on this machine gets a reference, if a server may have it. */
export function offered(source: DebugProtocol.Source, symtab: Symtab, context: Context): DebugProtocol.Source {
  const fetcher = source.presentationHint === 'deemphasize' && context.session.downloads.sourceOf(symtab);
  if (!fetcher) return source;
  const { fetchers, references } = context.state(OfferedSources);
  const key = `${symtab.objfile.buildId} ${source.path}`;
  const sourceReference = references.get(key) ?? fetchers.length + 1;
  references.set(key, sourceReference);
  fetchers[sourceReference - 1] = fetcher;
  return { name: source.name, path: source.path, sourceReference, origin: 'debuginfod' };
}

export const downloads: Feature = {
  requests: {
    async source(
      args: DebugProtocol.SourceArguments,
      context: Context,
      cancelled: AbortSignal,
    ): Promise<Body<DebugProtocol.SourceResponse>> {
      const fetcher =
        context.state(OfferedSources).fetchers[(args.source?.sourceReference ?? args.sourceReference) - 1];
      if (fetcher) return { content: (await fetcher(cancelled)).toString() };
      throw new DebuggerError(
        `${args.source?.path ?? 'The source'} is not on this machine; if it is elsewhere, map its folder with "sourceMap".`,
      );
    },
  },
};
