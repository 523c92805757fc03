// The rows of the block explorer, fetched as they are unfolded.
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { BlockNode } from '../../adapter/protocol';
import type { Backend } from '../backend';
import { ignore } from '../log';
import { itemOf } from './item';

const LONGEST_REFRESH_MS = 10_000;

/** There is one object for each node, since VS Code knows a row by its identity. */
export interface Row {
  readonly backend: Backend;
  node: BlockNode;
  /** Part of the item's id. An extension cannot fold a row, but VS Code shows a row with a new id folded. */
  generation: number;
}

export interface RowsHost {
  frameId(): number | undefined;

  /** Tells the user why rows cannot be listed. Undefined clears the message. */
  report(problem: unknown): void;
}

export class Rows implements vscode.TreeDataProvider<Row> {
  private source?: Backend;
  private readonly known = new Map<string, Row>();
  /** The rows whose children have values. */
  private readonly holders = new Set<Row>();
  private modules = '';
  private current: readonly Row[] = [];
  private generations = 0;
  /** The rows to refresh at the next flush, where undefined stands for all. */
  private readonly stale = new Set<Row | undefined>();
  /** The dummy rows that `settle` reveals, each with the function to call when VS Code asks for its parent. */
  private readonly probes = new WeakMap<Row, () => void>();
  private readonly changed = new vscode.EventEmitter<Row[] | undefined>();
  readonly onDidChangeTreeData = this.changed.event;

  constructor(private readonly host: RowsHost) {}

  get backend(): Backend | undefined {
    return this.source;
  }

  showBackend(backend: Backend | undefined): void {
    this.source = backend;
    this.current = [];
    this.known.clear();
    this.holders.clear();
    this.stale.add(undefined);
  }

  getTreeItem(row: Row): vscode.TreeItem {
    const { node, generation } = row;
    const command = node.source && { title: 'Open the Source', command: 'scopewalk.openSource', arguments: [row] };
    return { ...itemOf(node, this.current.includes(row)), id: `${generation} ${node.id}`, command };
  }

  getParent(row: Row): vscode.ProviderResult<Row> {
    const tell = this.probes.get(row);
    // The promise for a probe never settles, so VS Code does not go on to look for the row.
    return tell ? new Promise(() => tell()) : this.known.get(row.node.id.replace(/\/?\d+$/, ''));
  }

  async getChildren(parent?: Row): Promise<Row[]> {
    const { source } = this;
    if (!source || (parent && parent.backend !== source)) return [];

    try {
      const { nodes } = await source.request('scopewalk/children', {
        id: parent?.node.id,
        frameId: this.host.frameId(),
      });
      if (source !== this.source) return [];
      if (!parent) this.modules = keyOf(nodes);
      if (parent && nodes.some(({ kind }) => ['argument', 'variable', 'constant'].includes(kind)))
        this.holders.add(parent);
      this.host.report(
        parent?.node.kind === 'module' && nodes.length === 0
          ? `${parent.node.name} has no debug information.`
          : undefined,
      );
      return this.adopt(nodes);
    } catch (error) {
      if (source === this.source) this.host.report(error);
      return [];
    }
  }

  /** The rows for nodes that the current backend has described. */
  adopt(nodes: readonly BlockNode[]): Row[] {
    const backend = this.source;
    if (!backend) return [];
    return nodes.map((node) => {
      const row = this.known.get(node.id) ?? { backend, node, generation: ++this.generations };
      row.node = node;
      this.known.set(node.id, row);
      return row;
    });
  }

  /** Marks a chain of rows from a module down. The function that the last chain went through is folded again. */
  markCurrent(chain: readonly Row[]): void {
    const before = this.current;
    this.current = chain;
    let shared = 0;
    while (shared < chain.length && chain[shared] === before[shared]) shared++;
    if (shared === chain.length && shared === before.length) return;
    const left = before.at(shared);
    if (left && chain.length) left.generation = ++this.generations;
    this.stale.add(shared ? chain[shared - 1] : undefined);
  }

  /**
   * Tells VS Code of all changes at once. A reveal waits for one refresh, but not for a second that is asked for before
   * the first has begun; the two then fetch the same children together, which VS Code reports as an error.
   */
  flush(): boolean {
    const rows = [...this.stale];
    this.stale.clear();
    if (rows.length) this.changed.fire(rows.includes(undefined) ? undefined : (rows as Row[]));
    return rows.length > 0;
  }

  /**
   * Flushes, and waits until VS Code has refreshed the view. No event tells of that, so this reveals a dummy row:
   * VS Code asks for the parent of a row to reveal only once the refresh has ended.
   */
  async settle(view: vscode.TreeView<Row>): Promise<void> {
    if (!this.flush()) return;
    const asked = new Promise<void>((resolve) => {
      const probe = {} as Row;
      this.probes.set(probe, resolve);
      void view.reveal(probe);
    });
    await Promise.race([asked, sleep(LONGEST_REFRESH_MS, undefined, { ref: false })]);
  }

  refreshValues(): void {
    for (const row of this.holders) this.stale.add(row);
    this.holders.clear();
  }

  /** Lists the modules again if any has come or gone. */
  async refreshModules(): Promise<void> {
    const { source } = this;
    const body = await source?.request('scopewalk/children', {}).catch(ignore);
    if (!body || source !== this.source || keyOf(body.nodes) === this.modules) return;
    const loaded = new Set(body.nodes.map(({ id }) => id));
    for (const id of this.known.keys()) if (!loaded.has(id.split('/')[0])) this.known.delete(id);
    this.stale.add(undefined);
  }
}

function keyOf(modules: readonly BlockNode[]): string {
  return modules.map(({ id }) => id).join();
}
