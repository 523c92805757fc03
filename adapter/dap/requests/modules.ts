// The loaded files, and the source files that they were built from.
import { ModuleEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { hex, type Objfile, type Symtab } from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';

const REASONS = { loaded: 'new', unloaded: 'removed', changed: 'changed' } as const;

export const modules: Feature = {
  capabilities: { supportsModulesRequest: true, supportsLoadedSourcesRequest: true },
  requests: {
    modules(
      { startModule = 0, moduleCount }: DebugProtocol.ModulesArguments,
      { session }: Context,
    ): Body<DebugProtocol.ModulesResponse> {
      const { objfiles } = session.program;
      const wanted = objfiles.slice(startModule, moduleCount ? startModule + moduleCount : undefined);
      return {
        modules: wanted.map((objfile) => ({ ...describe(objfile), ...symbolsOf(objfile) })),
        totalModules: objfiles.length,
      };
    },

    /** The system's libraries are left out: reading their debug information takes long, and their sources are not here. */
    loadedSources(_: unknown, { session, client }: Context): Body<DebugProtocol.LoadedSourcesResponse> {
      const units = session.program.ownObjfiles.flatMap(({ compunits }) => compunits);
      const byPath = new Map<string, Symtab>(
        units.flatMap(({ symtabs }) => symtabs.map((symtab) => [symtab.fullname(), symtab] as const)),
      );
      return {
        sources: [...byPath.values()]
          .filter(({ filename }) => !filename.endsWith('>'))
          .map((symtab) => client.source(symtab)),
      };
    },
  },
};

export function announceModule(context: Context, change: 'loaded' | 'unloaded' | 'changed', objfile: Objfile): void {
  context.client.forgetAnswers();
  context.peer.send(new ModuleEvent(REASONS[change], describe(objfile)));
  // The module's debug information has arrived, so its frames now have names and lines.
  if (change === 'changed' && !context.current?.isRunning) context.invalidate('stacks');
}

function describe({ filename, isSystem, module }: Objfile): DebugProtocol.Module {
  const bounds = [module.elf.loadRanges.at(0)?.start ?? 0, module.elf.loadRanges.at(-1)?.end ?? 0];
  const addressRange = bounds.map((address) => hex(module.toAddress(address))).join('-');
  return { id: filename, name: basename(filename), path: filename, isUserCode: !isSystem, addressRange };
}

function symbolsOf({ debugFilename, buildId }: Objfile): Partial<DebugProtocol.Module> {
  return {
    symbolStatus: debugFilename ? 'Symbols loaded' : 'No debug information',
    symbolFilePath: debugFilename,
    version: buildId,
  };
}
