// Giving our views the secondary side bar, the one place where they have room beside VS Code's own.
// In VS Code 1.100 a manifest cannot name that place, and no API moves a view there. So the manifest puts the views
// in the panel, and this file moves them once, with the commands that a user would use.
import * as vscode from 'vscode';
import { ignore, log } from './log';

export const BLOCKS_VIEW = 'scopewalk.blocks';
export const THREAD_LOCALS_VIEW = 'scopewalk.threadLocals';
export const HISTORY_VIEW = 'scopewalk.history';

const HOME = 'workbench.view.extension.scopewalk';
/** "Move View" starts with three rows: a new entry in the panel, in the side bar, and in the secondary side bar. */
const SECONDARY_SIDE_BAR_ROW = 2;
/** VS Code registers this command for each container that it makes for a moved view. */
const MADE_CONTAINER = /^(workbench\.views\.service\.auxiliarybar\..+)\.resetViewContainerLocation$/;

const { executeCommand } = vscode.commands;
let placing: Promise<void> | undefined;

/**
 * Moves the views the first time that a profile needs them. After that they stay wherever the user puts them.
 * Call it before a session starts, because a stop takes the keyboard focus and so closes the list of places.
 */
export function placeViews(profile: vscode.Memento): Promise<void> {
  if (profile.get('hasPlacedViews')) return Promise.resolve();
  return (placing ??= place(profile).catch(ignore));
}

async function place(profile: vscode.Memento): Promise<void> {
  // The list of places has other rows for a view that is alone in its container. A failed move ends that state.
  if (!(await move()) && !(await move())) {
    log.warn('The views could not be moved to the secondary side bar, so they stay in the panel.');
    return;
  }
  await profile.update('hasPlacedViews', true);
  // The move has opened the bar, which would be empty until the program stops.
  await executeCommand('workbench.action.closeAuxiliaryBar');
  await executeCommand('workbench.action.focusActiveEditorGroup');
}

/** Returns whether all the views are now in the secondary side bar. If not, all are in the panel. */
async function move(): Promise<boolean> {
  const before = await secondaryContainers();
  await executeCommand('workbench.action.moveFocusedView', BLOCKS_VIEW);
  for (let row = 0; row < SECONDARY_SIDE_BAR_ROW; row++) await executeCommand('workbench.action.quickOpenSelectNext');
  await executeCommand('workbench.action.acceptSelectedQuickOpenItem');
  const made = (await secondaryContainers()).find((id) => !before.includes(id));
  const viewIds = [BLOCKS_VIEW, THREAD_LOCALS_VIEW, HISTORY_VIEW];
  await executeCommand('vscode.moveViews', { viewIds, destinationId: made ?? HOME });
  return made !== undefined;
}

async function secondaryContainers(): Promise<string[]> {
  return (await vscode.commands.getCommands()).flatMap((name) => MADE_CONTAINER.exec(name)?.[1] ?? []);
}
