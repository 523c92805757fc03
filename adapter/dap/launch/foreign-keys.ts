// The keys of cppdbg, CodeLLDB and lldb-dap that have a counterpart among ours.

const TERMINALS = new Map([
  ['console', 'internalConsole'],
  ['integrated', 'integratedTerminal'],
  ['external', 'externalTerminal'],
]);

/** Another debugger's key, with ours and the value for it. A value that is not understood is passed on to be refused. */
export const RENAMED: Record<string, [ours: string, convert?: (value: unknown) => unknown]> = {
  environment: ['env'],
  stopAtEntry: ['stopOnEntry'],
  sourceFileMap: ['sourceMap'],
  processId: ['pid'],
  coreDumpPath: ['coreFile'],
  terminal: ['console', (kind) => TERMINALS.get(kind as string) ?? kind],
  externalConsole: ['console', (isOn) => (isOn ? 'externalTerminal' : undefined)],
  runInTerminal: ['console', (isOn) => (isOn ? 'integratedTerminal' : undefined)],
  sourcePath: ['sourceMap', (folder) => ({ '.': folder })],
};

/** The names and descriptions that the launch schema lists beside our own keys. */
export function foreignKeysOf(request: string, own: object): [name: string, description: string][] {
  return Object.entries(RENAMED)
    .filter(([, [ours]]) => ours in own || (ours === 'coreFile' && request === 'launch'))
    .map(([name, [ours]]) => [name, `The same as "${ours}", under the name that another debugger has for it.`]);
}
