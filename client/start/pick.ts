// Asking the user what to debug or explore.
import { basename, dirname } from 'node:path';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';
import { withoutIcons } from '../markup';
import { showIfSlow } from '../progress';
import { findBinaries } from './binaries';
import { ago, type Choice, choicesIn } from './choices';

const BROWSE = { label: 'Browse…', iconPath: new vscode.ThemeIcon('folder-opened'), alwaysShow: true };

/** The last choice comes first. If there is only one, it is taken without asking. */
export async function pickConfiguration(
  root: string | undefined,
  memory: vscode.Memento,
): Promise<vscode.DebugConfiguration | undefined> {
  const choices = await searching((token) => choicesIn(root, token));
  if (choices.length === 1) return choices[0].configuration;
  const isLast = ({ configuration }: Choice): number => Number(configuration.name === memory.get('lastChoice'));
  const items = choices
    .toSorted((a, b) => isLast(b) - isLast(a))
    .map(({ icon, description, configuration }) => ({
      label: withoutIcons(configuration.name),
      description: withoutIcons(description),
      iconPath: new vscode.ThemeIcon(icon),
      configuration,
    }));
  const placeHolder = choices.length
    ? 'Choose what to debug'
    : 'No program was found; build one with -g, or open a source file';
  const picked = await vscode.window.showQuickPick([...items, { ...BROWSE, configuration: undefined }], {
    placeHolder,
  });
  if (!picked) return undefined;
  if (picked.configuration) {
    await memory.update('lastChoice', picked.configuration.name);
    return picked.configuration;
  }
  const program = await browse('Debug');
  if (!program) return undefined;
  return {
    type: DEBUG_TYPE,
    request: 'launch',
    name: basename(program),
    program,
    cwd: root ?? dirname(program),
    console: 'integratedTerminal',
  };
}

export async function pickBinary(): Promise<string | undefined> {
  const roots = vscode.workspace.workspaceFolders ?? [];
  const found = await searching((token) =>
    Promise.all(roots.map(({ uri }) => findBinaries(uri.fsPath, () => token.isCancellationRequested))),
  );
  const items = found.flat().map(({ path, modified, isLibrary }) => ({
    label: withoutIcons(vscode.workspace.asRelativePath(path)),
    description: `built ${ago(modified)}`,
    iconPath: new vscode.ThemeIcon(isLibrary ? 'library' : 'run'),
    path,
  }));
  const picked = await vscode.window.showQuickPick([...items, { ...BROWSE, path: undefined }], {
    placeHolder: 'Choose a program or library to explore',
  });
  return picked && (picked.path ?? browse('Explore'));
}

async function browse(openLabel: string): Promise<string | undefined> {
  const defaultUri = vscode.workspace.workspaceFolders?.[0]?.uri;
  const files = await vscode.window.showOpenDialog({ openLabel, defaultUri });
  return files?.[0].fsPath;
}

/** Cancelling ends the search with what has been found so far. */
async function searching<T>(search: (token: vscode.CancellationToken) => Promise<T>): Promise<T> {
  const source = new vscode.CancellationTokenSource();
  return search(source.token).finally(showIfSlow('search', () => source.cancel()));
}
