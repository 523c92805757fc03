// Offering to take on the configurations that a folder has for cppdbg, CodeLLDB or lldb-dap.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../backend';
import { command } from '../commands';
import { ignore } from '../log';
import { copiesFor, FOREIGN_TYPES, impliedKeys, nameOfCopy } from './foreign-configurations';

interface Manifest {
  readonly contributes?: { readonly debuggers?: readonly { readonly type?: string }[] };
}

export function registerConversion(context: vscode.ExtensionContext): vscode.Disposable {
  const provider: vscode.DebugConfigurationProvider = {
    resolveDebugConfiguration: (folder, written) => offerToRun(folder, written, context.workspaceState),
  };
  offerCopies(context).catch(ignore);
  return vscode.Disposable.from(
    command('convertConfigurations', addCopies),
    ...[...FOREIGN_TYPES.keys()].map((type) => vscode.debug.registerDebugConfigurationProvider(type, provider)),
  );
}

function launchFiles(): vscode.Uri[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .map(({ uri }) => vscode.Uri.joinPath(uri, '.vscode/launch.json'))
    .filter(({ fsPath }) => existsSync(fsPath));
}

/** Shows a notice, at most once for a workspace. */
async function offerCopies({ workspaceState, globalState }: vscode.ExtensionContext): Promise<void> {
  if (workspaceState.get('hasOfferedCopies') || globalState.get('neverOfferCopies')) return;
  const texts = await Promise.all(launchFiles().map(({ fsPath }) => readFile(fsPath, 'utf8')));
  const debuggers = new Set(texts.flatMap(copiesFor).map(({ debuggerName }) => debuggerName));
  if (debuggers.size === 0) return;
  await workspaceState.update('hasOfferedCopies', true);
  const [add, never] = ['Add Copies', "Don't Ask Again"];
  const answer = await vscode.window.showInformationMessage(
    `Scopewalk can run the ${new Intl.ListFormat('en-GB').format(debuggers)} configurations in launch.json. ` +
      'Add copies for it? The originals stay as they are.',
    add,
    never,
  );
  if (answer === add) await vscode.commands.executeCommand('scopewalk.convertConfigurations');
  if (answer === never) await globalState.update('neverOfferCopies', true);
}

/** Edits each launch.json in an editor, where the user sees the change and can undo it. */
async function addCopies(): Promise<void> {
  let count = 0;
  for (const uri of launchFiles()) {
    const document = await vscode.workspace.openTextDocument(uri);
    const copies = copiesFor(document.getText());
    if (copies.length === 0) continue;
    const edit = new vscode.WorkspaceEdit();
    for (const { offset, text } of copies) edit.insert(uri, document.positionAt(offset), text);
    // The user's own unsaved changes are not ours to save.
    const wasDirty = document.isDirty;
    const isWritten = (await vscode.workspace.applyEdit(edit)) && (wasDirty || (await document.save()));
    if (!isWritten) throw new Error(`${uri.fsPath} could not be changed; check that it is writable.`);
    await vscode.window.showTextDocument(document);
    count += copies.length;
  }
  if (count > 0) return;
  void vscode.window.showInformationMessage(
    'There is nothing to convert: no well-formed launch.json has a cppdbg, CodeLLDB or lldb-dap configuration without a copy.',
  );
}

/** Handles F5 on a foreign configuration. It changes nothing while the extension that owns the type is enabled. */
async function offerToRun(
  folder: vscode.WorkspaceFolder | undefined,
  written: vscode.DebugConfiguration,
  workspace: vscode.Memento,
): Promise<vscode.DebugConfiguration> {
  if (!FOREIGN_TYPES.has(written.type) || hasOwner(written.type)) return written;
  // VS Code keeps the original selected after the copies are added, but it is the copy that the user will edit.
  const all = vscode.workspace.getConfiguration('launch', folder).get<vscode.DebugConfiguration[]>('configurations');
  const copy = all?.find(({ type, name }) => type === DEBUG_TYPE && name === nameOfCopy(written.name));
  if (copy) return { ...copy, noDebug: written.noDebug as unknown };
  if (!workspace.get('runsForeignTypes')) {
    const run = 'Run with Scopewalk';
    const detail = `No installed extension has the debug type "${written.type}". Scopewalk understands its keys, and leaves launch.json as it is.`;
    const question = 'Run this configuration with Scopewalk?';
    if ((await vscode.window.showInformationMessage(question, { modal: true, detail }, run)) !== run) return written;
    await workspace.update('runsForeignTypes', true);
  }
  return { ...written, ...impliedKeys(written), type: DEBUG_TYPE };
}

function hasOwner(type: string): boolean {
  return vscode.extensions.all.some(({ packageJSON }) =>
    (packageJSON as Manifest).contributes?.debuggers?.some((contributed) => contributed.type === type),
  );
}
