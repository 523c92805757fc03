// Launch configurations: making one when there is none, and filling in what the adapter leaves to an editor.
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';
import { command } from '../text';
import { choicesIn } from './choices';
import { pickConfiguration } from './pick';
import { pickProcess } from './process-picker';

/** Any one of these says what to debug. The adapter translates those that are cppdbg's. */
const SUBJECTS = {
  launch: ['program', 'sourceFile', 'cargo', 'coreFile', 'coreDumpPath'],
  attach: ['pid', 'coreFile', 'processId', 'coreDumpPath'],
};

/** A new launch.json gets no more than this many. */
const MOST_WRITTEN = 8;

export function registerConfigurations({ workspaceState }: vscode.ExtensionContext): vscode.Disposable {
  const provider: vscode.DebugConfigurationProvider = {
    // F5 with no launch.json gives an empty configuration.
    resolveDebugConfiguration: (_, written) => ({
      ...{ type: DEBUG_TYPE, request: 'launch', name: 'Scopewalk' },
      ...written,
    }),

    // What is chosen here has no variables substituted, so a file may be called anything.
    async resolveDebugConfigurationWithSubstitutedVariables(folder, written) {
      checkPlatform();
      const root = folder?.uri.fsPath;
      const isAttach = written.request === 'attach';
      const isComplete = SUBJECTS[isAttach ? 'attach' : 'launch'].some((key) => key in written);
      const chosen =
        isComplete || written.pipeTransport
          ? {}
          : isAttach
            ? await withProcess(written)
            : await pickConfiguration(root, workspaceState);
      if (!chosen) return undefined;
      const name = written.name === 'Scopewalk' && 'name' in chosen ? chosen.name : written.name;
      return {
        cwd: written.pipeTransport ? undefined : root,
        localsSummary: true,
        ...chosen,
        ...written,
        name,
      } as vscode.DebugConfiguration;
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
    command('debug', () => start({ request: 'launch', name: 'Scopewalk' })),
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

async function withProcess({ program }: vscode.DebugConfiguration): Promise<{ pid: number } | undefined> {
  const pid = await pickProcess(typeof program === 'string' ? program : undefined);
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
