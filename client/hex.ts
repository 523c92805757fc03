// The switch between decimal and hexadecimal, which a workspace remembers.
import * as vscode from 'vscode';
import { ask, DEBUG_TYPE } from './backend';
import { command, setContext } from './commands';
import type { Focus } from './focus';
import { ignore } from './log';

export function registerHexToggle({ workspaceState }: vscode.ExtensionContext, focus: Focus): vscode.Disposable {
  const isOn = (): boolean => workspaceState.get('hex', false);
  const tell = (session: vscode.DebugSession | undefined): void => {
    // The request fails if the session is ending, and then it needs no format.
    if (session?.type === DEBUG_TYPE) ask(session, 'scopewalk/setFormat', { hex: isOn() }).catch(ignore);
  };
  const turn = async (hex: boolean): Promise<void> => {
    await Promise.all([workspaceState.update('hex', hex), setContext('hex', hex)]);
    tell(focus.session);
  };
  void setContext('hex', isOn());
  return vscode.Disposable.from(
    command('showHexadecimal', () => turn(true)),
    command('showDecimal', () => turn(false)),
    focus.onDidStartProgram(({ session }) => tell(session)),
    vscode.debug.onDidChangeActiveDebugSession(tell),
  );
}
