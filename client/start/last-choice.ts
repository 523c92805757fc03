// What the user last chose to debug in each folder. F5 starts it again, and the status bar names it.
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { withoutIcons } from '../markup';
import { fileChoice, openFile } from './choices';

interface Remembered {
  readonly configuration: vscode.DebugConfiguration;
  /** The languages of the files that were open when it was chosen. C and C++ count as one. */
  readonly languages: readonly string[];
}

export class LastChoice implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem('scopewalk.choice', vscode.StatusBarAlignment.Left);
  private readonly parts = vscode.Disposable.from(
    this.item,
    vscode.window.onDidChangeActiveTextEditor(() => this.showInStatusBar()),
    vscode.workspace.onDidChangeConfiguration(() => this.showInStatusBar()),
  );

  constructor(private readonly workspace: vscode.Memento) {
    this.item.tooltip = 'F5 debugs this. Click to choose something else.';
    this.item.command = 'scopewalk.debug';
    this.showInStatusBar();
  }

  /** The name of the last choice, even if it no longer applies. */
  nameIn(root: string | undefined): string | undefined {
    return this.read(root)?.configuration.name;
  }

  /** Undefined if the user has to be asked: the choice is gone, or the open file is of another language. */
  configurationIn(root: string | undefined): vscode.DebugConfiguration | undefined {
    const remembered = this.read(root);
    const file = openFile();
    if (!remembered || (file && !remembered.languages.includes(languageOf(file.path)))) return undefined;
    const { configuration } = remembered;
    // Someone who builds single files means the one that is open now.
    if (configuration.sourceFile && file?.hasMain) return fileChoice(file.path).configuration;
    return canStart(configuration) ? configuration : undefined;
  }

  async remember(root: string | undefined, configuration: vscode.DebugConfiguration): Promise<void> {
    const [before, file] = [this.read(root), openFile()];
    const earlier = before?.configuration.name === configuration.name ? before.languages : [];
    const own = configuration.cargo ? 'rust' : 'c';
    const languages = [...new Set([...earlier, file ? languageOf(file.path) : own])];
    await this.workspace.update(keyOf(root), { configuration, languages } satisfies Remembered);
    this.showInStatusBar();
  }

  dispose(): void {
    this.parts.dispose();
  }

  private read(root: string | undefined): Remembered | undefined {
    return this.workspace.get<Remembered>(keyOf(root));
  }

  private showInStatusBar(): void {
    const folder = activeFolder();
    // Where launch.json has configurations, F5 starts one of those.
    const written = vscode.workspace.getConfiguration('launch', folder).get<unknown[]>('configurations', []);
    const name = written.length > 0 ? undefined : this.configurationIn(folder?.uri.fsPath)?.name;
    this.item.text = `$(debug-start) ${withoutIcons(name ?? '')}`;
    if (name) this.item.show();
    else this.item.hide();
  }
}

/** The workspace folder of the active editor, or else the first one. */
export function activeFolder(): vscode.WorkspaceFolder | undefined {
  const uri = vscode.window.activeTextEditor?.document.uri;
  return (uri && vscode.workspace.getWorkspaceFolder(uri)) ?? vscode.workspace.workspaceFolders?.[0];
}

function keyOf(root: string | undefined): string {
  return `choice ${root ?? ''}`;
}

function languageOf(file: string): string {
  return file.endsWith('.rs') ? 'rust' : 'c';
}

/** A program that is rebuilt may be missing, as it is after a failed link. */
function canStart({ program, rebuild, sourceFile, cwd }: vscode.DebugConfiguration): boolean {
  const needed = (sourceFile ?? program ?? cwd) as string;
  return existsSync(rebuild ? dirname(needed) : needed);
}
