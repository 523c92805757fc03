// Giving Blocks and Thread-locals the secondary side bar, the one place where they have room beside VS Code's own views.
// The manifest can name that place only from VS Code 1.106 on, and no API moves a view there. So the manifest puts the
// views in the panel, and this file moves them once, with the commands that a user would use.
import * as vscode from 'vscode';
import { ignore, log } from './log';

export const BLOCKS_VIEW = 'scopewalk.blocks';
export const THREAD_LOCALS_VIEW = 'scopewalk.threadLocals';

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
  return (placing ??= move(profile).catch(ignore));
}

async function move(profile: vscode.Memento): Promise<void> {
  const moveBothTo = (destinationId: string): Thenable<unknown> =>
    executeCommand('vscode.moveViews', { viewIds: [BLOCKS_VIEW, THREAD_LOCALS_VIEW], destinationId });
  const before = await secondaryContainers();
  // The list of places has other rows for a view that is alone in its container.
  await moveBothTo(HOME);
  await executeCommand('workbench.action.moveFocusedView', BLOCKS_VIEW);
  for (let row = 0; row < SECONDARY_SIDE_BAR_ROW; row++) await executeCommand('workbench.action.quickOpenSelectNext');
  await executeCommand('workbench.action.acceptSelectedQuickOpenItem');
  const made = (await secondaryContainers()).find((id) => !before.includes(id));
  await moveBothTo(made ?? HOME);
  if (made) await profile.update('hasPlacedViews', true);
  else log.warn('The views could not be moved to the secondary side bar, so they stay in the panel.');
}

async function secondaryContainers(): Promise<string[]> {
  return (await vscode.commands.getCommands()).flatMap((name) => MADE_CONTAINER.exec(name)?.[1] ?? []);
}
