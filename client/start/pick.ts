// Asking the user what to debug or explore.
import * as vscode from 'vscode';
import { withoutIcons } from '../markup';
import { showIfSlow } from '../progress';
import { findBinaries } from './binaries';
import { ago, type Choice, choicesIn, programChoice } from './choices';
import { describeBuild, firstBuildIn, runFirstBuild } from './first-build';
import type { LastChoice } from './last-choice';

const BROWSE = { label: 'Browse…', iconPath: new vscode.ThemeIcon('folder-opened'), alwaysShow: true };

interface Item extends vscode.QuickPickItem {
  /** Resolves with undefined if the user gives up. */
  take(): Promise<vscode.DebugConfiguration | undefined>;
}

/** What F5 starts: the last choice, or the only one, or else what the user picks now. */
export async function chooseConfiguration(
  root: string | undefined,
  last: LastChoice,
): Promise<vscode.DebugConfiguration | undefined> {
  const remembered = last.configurationIn(root);
  if (!remembered) return pickConfiguration(root, last);
  // A choice that follows the open file is stored again, for when a header is open next time.
  await last.remember(root, remembered);
  return remembered;
}

/** Lists the choices with the last one first, and remembers the answer. A single choice is taken without asking. */
export async function pickConfiguration(
  root: string | undefined,
  last: LastChoice,
): Promise<vscode.DebugConfiguration | undefined> {
  const choices = await searching((token) => choicesIn(root, token));
  const isUnbuilt = choices.every(({ configuration }) => configuration.sourceFile);
  const building = root && isUnbuilt ? buildItems(root) : [];
  if (choices.length === 1 && building.length === 0) return choices[0].configuration;
  const isLast = ({ configuration }: Choice): number => Number(configuration.name === last.nameIn(root));
  const items = [...building, ...choices.toSorted((a, b) => isLast(b) - isLast(a)).map(itemOf)];
  const configuration = await ask(items, root);
  if (configuration) await last.remember(root, configuration);
  return configuration;
}

async function ask(items: Item[], root: string | undefined): Promise<vscode.DebugConfiguration | undefined> {
  const browsing: Item = {
    ...BROWSE,
    async take() {
      const program = await browse('Debug');
      return program === undefined ? undefined : programChoice(program, root).configuration;
    },
  };
  const placeHolder = items.length
    ? 'Choose what to debug; F5 will remember it'
    : 'No program was found; build one with -g, or open a source file';
  return (await vscode.window.showQuickPick([...items, browsing], { placeHolder }))?.take();
}

function itemOf({ icon, description, configuration }: Choice): Item {
  return {
    label: withoutIcons(configuration.name),
    description: withoutIcons(description),
    iconPath: new vscode.ThemeIcon(icon),
    take: () => Promise.resolve(configuration),
  };
}

/** The item that builds the whole project and then offers its programs, if the folder has a build system. */
function buildItems(root: string): Item[] {
  const build = firstBuildIn(root);
  if (!build) return [];
  const take = async (): Promise<vscode.DebugConfiguration | undefined> => {
    if (!(await runFirstBuild(build, root))) return undefined;
    const programs = (await choicesIn(root)).filter(({ configuration }) => configuration.program);
    return programs.length === 1 ? programs[0].configuration : ask(programs.map(itemOf), root);
  };
  const label = `Build the project with ${build.system}`;
  return [{ label, description: describeBuild(build), iconPath: new vscode.ThemeIcon('project'), take }];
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
