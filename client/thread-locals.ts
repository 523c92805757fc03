// The thread-local view: each variable with the copies of all threads side by side.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { HistorySubject, ThreadLocalCell, ThreadLocalRow } from '../adapter/protocol';
import { ask } from './backend';
import type { Focus, StoppedThread } from './focus';
import { messageOf } from './log';
import { THREAD_LOCALS_VIEW } from './placement';

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

/** A variable's own row shows the values of at most this many threads. */
const MOST_IN_SUMMARY = 12;
const MOST_ELEMENTS = 100;

export interface Entry extends vscode.TreeItem {
  readonly id: string;
  readonly label: string;
  readonly description?: string;
  /** What Show History lists for this row. */
  readonly subject?: HistorySubject;
  readonly children?: () => Entry[] | Promise<Entry[]>;
}

export class ThreadLocalView implements vscode.TreeDataProvider<Entry>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view: vscode.TreeView<Entry>;
  private readonly parts: vscode.Disposable;
  /** The rows are gone while the program runs, and VS Code then forgets which were open. */
  private readonly folding = new Map<string, vscode.TreeItemCollapsibleState>();

  constructor(private readonly focus: Focus) {
    this.view = vscode.window.createTreeView(THREAD_LOCALS_VIEW, { treeDataProvider: this });
    const refresh = (): void => this.changed.fire();
    this.parts = vscode.Disposable.from(
      this.view,
      this.changed,
      this.view.onDidExpandElement(({ element }) => this.folding.set(element.id, Expanded)),
      this.view.onDidCollapseElement(({ element }) => this.folding.set(element.id, Collapsed)),
      focus.onDidMove(refresh),
      focus.onDidChangeValues(refresh),
    );
  }

  getTreeItem(entry: Entry): vscode.TreeItem {
    return {
      ...entry,
      collapsibleState: entry.collapsibleState && (this.folding.get(entry.id) ?? entry.collapsibleState),
      contextValue: entry.subject && 'variable',
      // A screen reader would otherwise be given the tooltip.
      accessibilityInformation: { label: [entry.label, entry.description].join(' ').trim() },
    };
  }

  async getChildren(parent?: Entry): Promise<Entry[]> {
    const { thread } = this.focus;
    try {
      if (parent) return (await parent.children?.()) ?? [];
      const entries = thread ? await modulesOf(thread) : [];
      const empty = thread ? 'The program has no thread-local variables.' : 'Values appear when the program stops.';
      this.view.message = entries.length ? undefined : empty;
      return entries;
    } catch (error) {
      return [{ id: `${parent?.id}/error`, label: messageOf(error), iconPath: new vscode.ThemeIcon('warning') }];
    }
  }

  dispose(): void {
    this.parts.dispose();
  }
}

/** The variables of the user's own modules come first, and each system library is folded away. */
async function modulesOf(selected: StoppedThread): Promise<Entry[]> {
  const { modules } = await ask(selected.session, 'scopewalk/threadLocalModules', {});
  const own = modules.filter(({ isSystem }) => !isSystem);
  const variablesOf = async (module: string): Promise<Entry[]> => {
    const { rows } = await ask(selected.session, 'scopewalk/threadLocals', { module });
    return rows.map((row) => variableEntry(`${module}/${row.name}`, row, selected));
  };
  const groups = [...(own.length === 1 ? [] : own), ...modules.filter(({ isSystem }) => isSystem)].map(
    ({ path, isSystem }): Entry => ({
      id: path,
      label: basename(path),
      tooltip: path,
      iconPath: new vscode.ThemeIcon('package'),
      collapsibleState: isSystem ? Collapsed : Expanded,
      children: () => variablesOf(path),
    }),
  );
  return [...(own.length === 1 ? await variablesOf(own[0].path) : []), ...groups];
}

function variableEntry(id: string, { name, type, cells }: ThreadLocalRow, selected: StoppedThread): Entry {
  const shown = cells
    .slice(0, MOST_IN_SUMMARY)
    .map(({ value, isAllocated }) => (isAllocated ? value : 'not allocated'));
  return {
    id,
    label: name,
    description: [...shown, ...(cells.length > shown.length ? ['…'] : [])].join(' │ '),
    tooltip: `${name}: ${type}`,
    iconPath: new vscode.ThemeIcon('symbol-variable'),
    subject: cells.find(({ threadId }) => threadId === selected.threadId)?.subject,
    collapsibleState: Collapsed,
    children: () => cells.map((cell) => threadEntry(`${id}/${cell.threadId}`, cell, selected)),
  };
}

function threadEntry(id: string, cell: ThreadLocalCell, { session, threadId }: StoppedThread): Entry {
  return {
    ...valueEntry(id, { ...cell, name: `${cell.threadName} (${cell.threadId})` }, session),
    iconPath: iconOf(cell, threadId),
    subject: cell.subject,
  };
}

function iconOf({ isAllocated, threadId }: ThreadLocalCell, selectedThreadId: number): vscode.ThemeIcon {
  if (!isAllocated) return new vscode.ThemeIcon('circle-slash');
  if (threadId !== selectedThreadId) return new vscode.ThemeIcon('blank');
  const colour = new vscode.ThemeColor('debugIcon.breakpointCurrentStackframeForeground');
  return new vscode.ThemeIcon('debug-stackframe', colour);
}

function valueEntry(id: string, variable: DebugProtocol.Variable, session: vscode.DebugSession): Entry {
  const { name, value, variablesReference, indexedVariables = 0 } = variable;
  const fetch = async (part: Partial<DebugProtocol.VariablesArguments>): Promise<Entry[]> => {
    const body = (await session.customRequest('variables', {
      variablesReference,
      ...part,
    })) as DebugProtocol.VariablesResponse['body'];
    return body.variables.map((child) => ({
      ...valueEntry(`${id}/${child.name}`, child, session),
      subject: child.evaluateName ? { variablesReference, name: child.name } : undefined,
    }));
  };
  const elementsFrom = async (start: number): Promise<Entry[]> => {
    const next = start + MOST_ELEMENTS;
    const rest = {
      id: `${id}/from ${next}`,
      label: `${indexedVariables - next} more`,
      collapsibleState: Collapsed,
      children: () => elementsFrom(next),
    };
    const count = Math.min(MOST_ELEMENTS, indexedVariables - start);
    return [...(await fetch({ filter: 'indexed', start, count })), ...(next < indexedVariables ? [rest] : [])];
  };
  return {
    id,
    label: `${name}: ${value}`,
    tooltip: value,
    collapsibleState: variablesReference ? Collapsed : None,
    children: async () =>
      indexedVariables ? [...(await fetch({ filter: 'named' })), ...(await elementsFrom(0))] : fetch({}),
  };
}
