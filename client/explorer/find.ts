// A quick pick that searches the program's functions and variables as the user types.
import * as vscode from 'vscode';
import type { BlockNode } from '../../adapter/protocol';
import type { Backend } from '../backend';
import { messageOf } from '../log';
import { withoutIcons } from '../markup';
import { ICONS, placeOf } from './item';

interface Match extends vscode.QuickPickItem {
  readonly node: BlockNode;
}

export function pickSymbol(backend: Backend): Promise<BlockNode | undefined> {
  const pick = vscode.window.createQuickPick<Match>();
  pick.placeholder = 'Type part of the name of a function or variable';
  let isOpen = true;

  // One search runs at a time, and the next takes whatever has been typed by then.
  const search = async (): Promise<void> => {
    if (pick.busy) return;
    pick.busy = true;
    try {
      for (let text: string | undefined; isOpen && text !== pick.value;) {
        text = pick.value;
        const { nodes } = text.trim() ? await backend.request('scopewalk/find', { text }) : { nodes: [] };
        if (isOpen) pick.items = nodes.map(matchOf);
      }
    } catch (error) {
      pick.title = withoutIcons(messageOf(error));
    }
    pick.busy = false;
  };

  return new Promise((resolve) => {
    pick.onDidChangeValue(search);
    pick.onDidAccept(() => {
      resolve(pick.selectedItems[0]?.node);
      pick.hide();
    });
    pick.onDidHide(() => {
      isOpen = false;
      resolve(undefined);
      pick.dispose();
    });
    pick.show();
  });
}

function matchOf(node: BlockNode): Match {
  const description = [node.source && placeOf(node.source), node.type].filter(Boolean).join(' · ');
  return {
    node,
    label: withoutIcons(node.name),
    description: withoutIcons(description),
    iconPath: new vscode.ThemeIcon(ICONS[node.kind]),
  };
}
