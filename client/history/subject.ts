// Working out what Show History is to list, from the place where the user asked for it.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { HistorySubject } from '../../adapter/protocol';
import { ask } from '../backend';
import type { Row } from '../explorer/rows';
import { isCompound } from '../in-editor';
import { ignore } from '../log';
import { withoutIcons } from '../markup';
import type { Entry as ThreadLocalEntry } from '../thread-locals';
import { chosenFrom } from './choose';

/** What VS Code passes for a row of Variables or Watch. The container of a watch's member is the watch's expression. */
interface VariableRow {
  readonly container?: { readonly variablesReference?: number };
  readonly variable: DebugProtocol.Variable;
}

/** The argument of a command in a view's context menu. */
export type ClickedRow = VariableRow | Row | ThreadLocalEntry;

export async function subjectOfRow(
  clicked: ClickedRow,
  { session, frameId }: vscode.DebugStackFrame,
): Promise<HistorySubject | undefined> {
  if ('node' in clicked) return ask(session, 'scopewalk/findVariable', { id: clicked.node.id, frameId });
  if (!('variable' in clicked)) return clicked.subject;
  const { container, variable } = clicked;
  if (container?.variablesReference) return { variablesReference: container.variablesReference, name: variable.name };
  if (!variable.evaluateName)
    throw new Error(`No expression reaches ${variable.name}, so it cannot be found at other stops.`);
  return { expression: variable.evaluateName, frameId };
}

/** The selected text, or else the variable at the cursor. A name means the variable of the block that it is written in. */
export async function expressionInEditor({ session, frameId }: vscode.DebugStackFrame): Promise<string | undefined> {
  if (!vscode.window.activeTextEditor) return undefined;
  const { document, selection } = vscode.window.activeTextEditor;
  const selected = document.getText(selection).trim();
  if (selected && isCompound(selected)) return selected;
  const { line, character } = selection.start;
  const args = { frameId, path: document.uri.fsPath, text: document.getText(), line: line + 1, character };
  const body = await ask(session, 'scopewalk/expressionAt', args).catch(ignore);
  return body?.found?.expression;
}

/** Asks for an expression, and offers those that are watched. */
export function pickExpression(watched: readonly string[]): Promise<string | undefined> {
  const pick = vscode.window.createQuickPick<vscode.QuickPickItem & { expression: string }>();
  const offer = (typed: string): void => {
    const expressions = new Set([typed.trim(), ...watched].filter(Boolean));
    pick.items = [...expressions].map((expression) => ({ label: withoutIcons(expression), expression }));
  };
  pick.title = 'Show History';
  pick.placeholder = watched.length ? 'Choose a watch, or type an expression' : 'Type an expression';
  offer('');
  pick.onDidChangeValue(offer);
  return chosenFrom(pick).then((item) => item?.expression);
}
