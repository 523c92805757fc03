// Launch configurations: making one when there is none, and filling in what the adapter leaves to an editor.
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';
import { command } from '../commands';
import { placeViews } from '../placement';
import { choicesIn } from './choices';
import { activeFolder, LastChoice } from './last-choice';
import { chooseConfiguration, pickConfiguration } from './pick';
import { countProcessesOf, pickProcess } from './process-picker';

/** Like `program`, each of these keys says what to debug. The adapter translates or refuses those of other debuggers. */
const SUBJECTS = `sourceFile cargo pid processId coreFile coreDumpPath pipeTransport gdbRemote gdb-remote-port
  miDebuggerServerAddress targetCreateCommands processCreateCommands launchCommands attachCommands`.split(/\s+/);

/** A configuration with this name takes the name of whatever the user chooses. */
const UNNAMED = 'Scopewalk';

/** A key with which the command "Debug a Program" tells the provider to ask, whatever was chosen before. */
const ASKS_AGAIN = '__asksAgain';

/** A new launch.json gets no more than this many configurations. */
const MOST_WRITTEN = 8;

export function registerConfigurations({ workspaceState, globalState }: vscode.ExtensionContext): vscode.Disposable {
  const last = new LastChoice(workspaceState);
  const provider: vscode.DebugConfigurationProvider = {
    // F5 with no launch.json gives an empty configuration.
    resolveDebugConfiguration: (_, written) => ({
      ...{ type: DEBUG_TYPE, request: 'launch', name: UNNAMED },
      ...written,
    }),

    // VS Code substitutes no variables in what this step adds, so a file's name may hold `${`.
    async resolveDebugConfigurationWithSubstitutedVariables(folder, written) {
      checkPlatform();
      const root = folder?.uri.fsPath;
      const chosen = await missingKeys(written, root, last);
      if (!chosen) return undefined;
      if (!written.noDebug) await placeViews(globalState);
      const name = written.name === UNNAMED ? (chosen.name ?? UNNAMED) : written.name;
      return {
        cwd: written.pipeTransport ? undefined : root,
        localsSummary: true,
        ...chosen,
        ...written,
        name,
      };
    },
  };
  const { Initial, Dynamic } = vscode.DebugConfigurationProviderTriggerKind;
  return vscode.Disposable.from(
    last,
    vscode.debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { ...provider, provideDebugConfigurations: forLaunchFile },
      Initial,
    ),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, { provideDebugConfigurations: found }, Dynamic),
    command('debug', () => start({ request: 'launch', name: UNNAMED, [ASKS_AGAIN]: true })),
    command('attach', () => start({ request: 'attach', name: 'Attach' })),
  );
}

/** The adapter would say the same, but only after a search for programs that cannot succeed. */
function checkPlatform(): void {
  if (process.platform === 'linux' && process.arch === 'x64') return;
  throw new Error(
    'Scopewalk debugs programs on Linux x86-64 only; from another system, use Remote-SSH, WSL or a dev container.',
  );
}

function start(keys: { request: string; name: string; [ASKS_AGAIN]?: true }): Thenable<boolean> {
  return vscode.debug.startDebugging(activeFolder(), { type: DEBUG_TYPE, ...keys });
}

/** Asks what to debug, if the configuration does not say. Resolves with undefined if the user gives up. */
async function missingKeys(
  written: vscode.DebugConfiguration,
  root: string | undefined,
  last: LastChoice,
): Promise<Partial<vscode.DebugConfiguration> | undefined> {
  if (SUBJECTS.some((key) => key in written)) return {};
  if (written.request !== 'attach') {
    if ('program' in written) return {};
    return written[ASKS_AGAIN] ? pickConfiguration(root, last) : chooseConfiguration(root, last);
  }
  // The adapter finds the process of `program` by itself, but only the user can choose among several.
  const program = typeof written.program === 'string' ? written.program : '';
  if (program && (written.waitFor || (await countProcessesOf(program)) < 2)) return {};
  const pid = await pickProcess(program);
  return pid === undefined ? undefined : { pid };
}

async function found(
  folder: vscode.WorkspaceFolder | undefined,
  token?: vscode.CancellationToken,
): Promise<vscode.DebugConfiguration[]> {
  return (await choicesIn(folder?.uri.fsPath, token)).map(({ configuration }) => configuration);
}

/** The configurations for a new launch.json. Their paths start with `${workspaceFolder}`, so the folder can move. */
async function forLaunchFile(
  folder: vscode.WorkspaceFolder | undefined,
  token?: vscode.CancellationToken,
): Promise<vscode.DebugConfiguration[]> {
  const root = folder?.uri.fsPath;
  const portable = (value: unknown): unknown =>
    root && typeof value === 'string' && `${value}/`.startsWith(`${root}/`)
      ? `\${workspaceFolder}${value.slice(root.length)}`
      : value;
  const configurations = (await found(folder, token)).slice(0, MOST_WRITTEN);
  const standard = {
    type: DEBUG_TYPE,
    request: 'launch',
    name: 'Debug',
    program: '${workspaceFolder}/a.out',
    cwd: '${workspaceFolder}',
  };
  return (configurations.length ? configurations : [standard]).map((configuration) => ({
    ...(Object.fromEntries(
      Object.entries(configuration).map(([key, value]) => [key, portable(value)]),
    ) as vscode.DebugConfiguration),
    args: [],
  }));
}
