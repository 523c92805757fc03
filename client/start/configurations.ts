// Launch configurations: making one when there is none, and filling in what the adapter leaves to an editor.
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';
import { command } from '../commands';
import { choicesIn } from './choices';
import { pickConfiguration } from './pick';
import { pickProcess } from './process-picker';

/** Any one of these says what to debug. The adapter translates those that are cppdbg's. */
const SUBJECTS = {
  launch: ['program', 'sourceFile', 'cargo', 'coreFile', 'coreDumpPath'],
  attach: ['pid', 'coreFile', 'processId', 'coreDumpPath'],
};

/** The name of a configuration that takes the name of whatever is chosen. */
const UNNAMED = 'Scopewalk';

/** A new launch.json gets no more than this many. */
const MOST_WRITTEN = 8;

export function registerConfigurations({ workspaceState }: vscode.ExtensionContext): vscode.Disposable {
  const provider: vscode.DebugConfigurationProvider = {
    // F5 with no launch.json gives an empty configuration.
    resolveDebugConfiguration: (_, written) => ({
      ...{ type: DEBUG_TYPE, request: 'launch', name: UNNAMED },
      ...written,
    }),

    // What is chosen here has no variables substituted, so a file may be called anything.
    async resolveDebugConfigurationWithSubstitutedVariables(folder, written) {
      checkPlatform();
      const root = folder?.uri.fsPath;
      const chosen = await missingKeys(written, root, workspaceState);
      if (!chosen) return undefined;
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
    vscode.debug.registerDebugConfigurationProvider(
      DEBUG_TYPE,
      { ...provider, provideDebugConfigurations: forLaunchFile },
      Initial,
    ),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, { provideDebugConfigurations: found }, Dynamic),
    command('debug', () => start({ request: 'launch', name: UNNAMED })),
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

function start(keys: { request: string; name: string }): Thenable<boolean> {
  const uri = vscode.window.activeTextEditor?.document.uri;
  const folder = (uri && vscode.workspace.getWorkspaceFolder(uri)) ?? vscode.workspace.workspaceFolders?.[0];
  return vscode.debug.startDebugging(folder, { type: DEBUG_TYPE, ...keys });
}

/** Asks what to debug, if the configuration does not say. Undefined if the user gives up. */
async function missingKeys(
  written: vscode.DebugConfiguration,
  root: string | undefined,
  memory: vscode.Memento,
): Promise<Partial<vscode.DebugConfiguration> | undefined> {
  const request = written.request === 'attach' ? 'attach' : 'launch';
  if (written.pipeTransport || SUBJECTS[request].some((key) => key in written)) return {};
  if (request === 'launch') return pickConfiguration(root, memory);
  const pid = await pickProcess(typeof written.program === 'string' ? written.program : undefined);
  return pid === undefined ? undefined : { pid };
}

async function found(
  folder: vscode.WorkspaceFolder | undefined,
  token?: vscode.CancellationToken,
): Promise<vscode.DebugConfiguration[]> {
  return (await choicesIn(folder?.uri.fsPath, token)).map(({ configuration }) => configuration);
}

/** With paths that still hold when the folder is somewhere else. */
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
