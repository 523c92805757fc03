// Show History: the value of a variable or an expression at each kept stop.
import * as vscode from 'vscode';
import type { HistoryStop, HistorySubject, HistoryValue } from '../../adapter/protocol';
import { ask } from '../backend';
import { command } from '../commands';
import type { Focus } from '../focus';
import { withoutIcons } from '../markup';
import { chosenFrom } from './choose';
import type { History } from './history';
import { type ClickedRow, expressionInEditor, pickExpression, subjectOfRow } from './subject';
import { Watches } from './watches';
import { distanceOf, reasonOf, whereOf } from './wording';

interface ValueItem extends vscode.QuickPickItem {
  readonly stop: HistoryStop;
}

export function registerValueHistory(focus: Focus, history: History): vscode.Disposable {
  const watches = new Watches();

  /** `find` gives what the user has pointed at. If that is nothing, the user is asked for an expression. */
  const show = async (find: (frame: vscode.DebugStackFrame) => Promise<HistorySubject | undefined>): Promise<void> => {
    const { frame } = focus;
    if (history.whyOff) throw new Error(history.whyOff);
    if (!frame) throw new Error('The history of a value can be shown only while the program is stopped.');
    const { session } = frame;
    const subject = (await find(frame)) ?? inFrame(await pickExpression(watches.of(session)), frame);
    if (!subject) return;
    const { expression, values } = await ask(session, 'scopewalk/valueHistory', subject);
    const stop = await pickStop(expression, values, history.shown);
    if (stop) await ask(session, 'scopewalk/showStop', { id: stop.id });
  };

  return vscode.Disposable.from(
    watches,
    // The editor's menu passes its file, and the command palette passes nothing.
    command('showHistory', (clicked?: ClickedRow | vscode.Uri) =>
      show(async (frame) =>
        !clicked || clicked instanceof vscode.Uri
          ? inFrame(await expressionInEditor(frame), frame)
          : subjectOfRow(clicked, frame),
      ),
    ),
    command('showWatchHistory', () => show(() => Promise.resolve(undefined))),
  );
}

function inFrame(expression: string | undefined, { frameId }: vscode.DebugStackFrame): HistorySubject | undefined {
  return expression === undefined ? undefined : { expression, frameId };
}

async function pickStop(
  expression: string,
  values: readonly HistoryValue[],
  shown: HistoryStop | undefined,
): Promise<HistoryStop | undefined> {
  const pick = vscode.window.createQuickPick<ValueItem>();
  pick.title = `History of ${expression}`;
  pick.placeholder = 'Choose a stop to go there. Type "changed" to list only the changes.';
  pick.matchOnDescription = true;
  pick.items = values.toReversed().map(itemOf);
  pick.activeItems = pick.items.filter(({ stop }) => stop.id === shown?.id);
  return (await chosenFrom(pick))?.stop;
}

/** VS Code reads a description as Markdown for its hover, so text from the program's memory goes only in the label. */
function itemOf({ stop, value, absent = '', hasChanged }: HistoryValue): ValueItem {
  const description = [hasChanged && 'changed', whereOf(stop), distanceOf(stop), reasonOf(stop)]
    .filter(Boolean)
    .join(' · ');
  const icon = hasChanged ? 'circle-filled' : 'blank';
  return {
    stop,
    label: withoutIcons(value ?? absent),
    description: withoutIcons(description),
    iconPath: new vscode.ThemeIcon(value === undefined ? 'circle-slash' : icon),
  };
}
