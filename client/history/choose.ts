// Waiting for the user's answer to a quick pick.
import type * as vscode from 'vscode';

/** Shows a quick pick, and disposes of it afterwards. The result is undefined if the user dismisses it. */
export function chosenFrom<Item extends vscode.QuickPickItem>(pick: vscode.QuickPick<Item>): Promise<Item | undefined> {
  return new Promise<Item | undefined>((resolve) => {
    pick.onDidAccept(() => resolve(pick.selectedItems.at(0)));
    pick.onDidHide(() => resolve(undefined));
    pick.show();
  }).finally(() => pick.dispose());
}
