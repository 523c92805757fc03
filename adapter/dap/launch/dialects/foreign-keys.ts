// The keys of cppdbg, CodeLLDB and lldb-dap, and what each means here. A key that is not listed has no effect.
import { basename, resolve } from 'node:path';
import { isTable, type StartRequest, type Written } from '../written';
import { carryOutCommands, type CommandLanguage, GDB, LLDB, LLDB_AT_END, LLDB_LATER } from './commands';
import { type Draft, refuse, USE_PIPE_TRANSPORT } from './draft';
import { splitWords } from './shell-words';

/** `cppdbg-or-own` has only those keys of cppdbg that Scopewalk's own configurations may use as synonyms. */
export type Dialect = 'cppdbg' | 'cppdbg-or-own' | 'CodeLLDB' | 'lldb-dap';

type ForeignKey =
  /** One of our keys under another name. A value that `convert` does not understand is passed on, to be refused. */
  | { readonly sameAs: string; readonly convert?: (value: unknown) => unknown }
  | { readonly apply: (value: unknown, key: string, draft: Draft) => void };

const TERMINALS = new Map<unknown, string>([
  ['console', 'internalConsole'],
  ['integrated', 'integratedTerminal'],
  ['external', 'externalTerminal'],
]);

const commands = (language: CommandLanguage): ForeignKey => ({
  apply: (value, key, draft) => carryOutCommands(language, value, key, draft),
});

/** A key that is refused, unless it is an empty list or has one of the `harmless` values. */
const refused = (problem: string, advice: string, ...harmless: unknown[]): ForeignKey => ({
  apply(value, key, draft) {
    if (harmless.includes(value) || (Array.isArray(value) && !value.length)) draft.ignored.push(key);
    else refuse(`"${key}"`, problem, advice);
  },
});

const DEBUG_SERVER = refused('is for a debug server, to which Scopewalk cannot connect', USE_PIPE_TRANSPORT);
const SAY_WHAT_TO_RUN = 'remove it, and say what to run with "program" and "args"';

/** The names of GDB and lldb-mi themselves. Anything else is a wrapper, which often runs the program under sudo. */
const PLAIN_DEBUGGER = /^(?!.*(sudo|root))([\w.]+-)*(gdb|lldb-mi|lldb)(-multiarch|-oneapi|[-\d.]*)(\.exe)?$/i;

export const FOREIGN_KEYS: Readonly<Record<string, ForeignKey>> = {
  // cppdbg
  environment: { sameAs: 'env' },
  stopAtEntry: { sameAs: 'stopOnEntry' },
  sourceFileMap: { sameAs: 'sourceMap' },
  processId: { sameAs: 'pid' },
  coreDumpPath: { sameAs: 'coreFile' },
  externalConsole: { sameAs: 'console', convert: (isOn) => (isOn ? 'externalTerminal' : undefined) },
  setupCommands: commands(GDB),
  postRemoteConnectCommands: commands(GDB),
  miDebuggerArgs: { apply: applyGdbArguments },
  miDebuggerPath: {
    apply(path, key, draft) {
      if (PLAIN_DEBUGGER.test(basename(String(path).replaceAll('\\', '/')))) draft.ignored.push(key);
      else refuse(`"${key}"`, 'names a wrapper, which may change how the program runs', 'remove it to run it directly');
    },
  },
  miDebuggerServerAddress: DEBUG_SERVER,
  debugServerPath: DEBUG_SERVER,
  customLaunchSetupCommands: refused("replaces the launch with GDB's commands", SAY_WHAT_TO_RUN),
  launchCompleteCommand: refused('keeps the program from being started', SAY_WHAT_TO_RUN, 'exec-run'),
  deploySteps: refused('are not carried out by Scopewalk', 'move them to a "preLaunchTask"'),

  // CodeLLDB
  terminal: { sameAs: 'console', convert: (kind) => TERMINALS.get(kind) ?? kind },
  relativePathBase: { sameAs: 'sourceMap', convert: (folder) => ({ '.': folder }) },

  // lldb-dap
  runInTerminal: { sameAs: 'console', convert: (isOn) => (isOn ? 'integratedTerminal' : undefined) },
  sourcePath: { sameAs: 'sourceMap', convert: (folder) => ({ '.': folder }) },
  disableSTDIO: { sameAs: 'stdio', convert: (isOn) => (isOn ? '/dev/null' : undefined) },
  debuggerRoot: {
    apply(folder, _, draft) {
      const { program } = draft.keys;
      if (typeof program === 'string' && /^[^~].*\//.test(program))
        draft.impose('program', resolve(String(folder), program));
      draft.suggest('cwd', folder);
      draft.suggest('sourceMap', { '.': folder });
    },
  },
  'gdb-remote-port': DEBUG_SERVER,
  'gdb-remote-hostname': DEBUG_SERVER,
  platformName: refused('chooses another machine', USE_PIPE_TRANSPORT, 'host'),
  debugAdapterPort: refused('chooses a debugger that may run on another machine', USE_PIPE_TRANSPORT),

  // CodeLLDB and lldb-dap, in the order in which they run them.
  preInitCommands: commands(LLDB),
  initCommands: commands(LLDB),
  targetCreateCommands: commands(LLDB),
  preRunCommands: commands(LLDB),
  processCreateCommands: commands(LLDB),
  launchCommands: commands(LLDB),
  attachCommands: commands(LLDB),
  postRunCommands: commands(LLDB_LATER),
  stopCommands: commands(LLDB_LATER),
  preTerminateCommands: commands(LLDB_LATER),
  terminateCommands: commands(LLDB_AT_END),
  exitCommands: commands(LLDB_AT_END),
};

function applyGdbArguments(line: unknown, key: string, draft: Draft): void {
  const words = splitWords(String(line), `"${key}"`);
  const commandsGiven: string[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    if (/^--?(ex|iex|eval-command)$/.test(word)) commandsGiven.push(words.shift() ?? '');
    else if (/^--?(d|directory)$/.test(word)) words.shift();
    else if (!/^--?(q|quiet|silent|n|nx|nh|nw|readnow|directory=.*|interpreter=mi\d?)$/.test(word))
      refuse(`"${key}"`, `gives GDB ${word}, which may change what runs`, SAY_WHAT_TO_RUN);
  }
  carryOutCommands(GDB, commandsGiven, key, draft);
}

/** For each debugger, its `type` and the keys that only it has. Once `type` is ours, the keys are all that tells. */
const SIGNS: readonly (readonly [Dialect, types: string[], keys: string])[] = [
  ['cppdbg', ['cppdbg'], 'MIMode miDebuggerPath setupCommands externalConsole'],
  ['lldb-dap', ['lldb-dap', 'lldb-vscode'], 'runInTerminal shellExpandArguments launchCommands debuggerRoot'],
  [
    'CodeLLDB',
    ['lldb', 'codelldb'],
    'terminal sourceLanguages expressions relativePathBase breakpointMode targetCreateCommands processCreateCommands',
  ],
  ['cppdbg-or-own', [], 'stopAtEntry environment sourceFileMap'],
];

/** The debugger that a configuration was written for. Undefined if it reads as one of our own. */
export function dialectOf(written: Written): Dialect | undefined {
  const byType = SIGNS.find(([, types]) => types.includes(written.type as string));
  return (byType ?? SIGNS.find(([, , keys]) => keys.split(' ').some((key) => key in written)))?.[0];
}

/** cppdbg's `pipeTransport` is like ours, but has ways to pass the command line that would garble ours. */
export function pipeTransportOf(transport: unknown): unknown {
  if (!isTable(transport)) return transport;
  const { linux, ...general } = transport;
  const own = { ...general, ...(isTable(linux) && linux) } as Written;
  const hasPlaceholder = Array.isArray(own.pipeArgs) && own.pipeArgs.join().includes('${debuggerCommand}');
  if (hasPlaceholder || own.quoteArgs === false)
    refuse(
      '"pipeTransport"',
      `has ${hasPlaceholder ? '${debuggerCommand}' : '"quoteArgs": false'}, but Scopewalk adds its command as one last argument`,
      'remove that, and end "pipeArgs" with what takes a shell command, such as the host for ssh or "sh", "-c"',
    );
  return own;
}

/** The names and descriptions that the launch schema lists beside our own keys. */
export function foreignKeysOf(request: StartRequest, own: object): [name: string, description: string][] {
  return Object.entries(FOREIGN_KEYS).flatMap(([name, key]): [string, string][] => {
    // cppdbg opens a core file with a launch.
    const applies = 'sameAs' in key && (key.sameAs in own || (key.sameAs === 'coreFile' && request === 'launch'));
    return applies ? [[name, `The same as "${key.sameAs}", under the name that another debugger has for it.`]] : [];
  });
}
