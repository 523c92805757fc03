// The text of source files that are not on this machine, but that a debuginfod server may have.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebuggerError, type Symtab } from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';

/** The source files that the client has been told to ask us for. */
class OfferedSources {
  readonly fetchers: ((cancelled: AbortSignal) => Promise<Buffer>)[] = [];
  readonly references = new Map<string, number>();
}

/** A source that is not on this machine gets a reference, if a server may have it. */
export function withSourceReference(
  file: DebugProtocol.Source,
  symtab: Symtab,
  context: Context,
): DebugProtocol.Source {
  const fetcher = file.presentationHint === 'deemphasize' && context.session.downloads.sourceOf(symtab);
  if (!fetcher) return file;
  const { fetchers, references } = context.state(OfferedSources);
  const key = `${symtab.objfile.buildId} ${file.path}`;
  const sourceReference = references.get(key) ?? fetchers.length + 1;
  references.set(key, sourceReference);
  fetchers[sourceReference - 1] = fetcher;
  return { name: file.name, path: file.path, sourceReference, origin: 'debuginfod' };
}

export const source: Feature = {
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
