// Copying the configurations of other debuggers within the text of a launch.json, so that its comments stay.
import { findNodeAtLocation, getNodeValue, type Node, type ParseError, parseTree } from 'jsonc-parser';

/** The debug types whose keys the adapter translates, each with its debugger's name. */
export const FOREIGN_TYPES = new Map([
  ['cppdbg', 'cppdbg'],
  ['lldb', 'CodeLLDB'],
  ['lldb-dap', 'lldb-dap'],
  ['lldb-vscode', 'lldb-dap'],
]);

/** A copy of a configuration, and where to insert it. */
export interface Copy {
  readonly debuggerName: string;
  readonly offset: number;
  readonly text: string;
}

export function nameOfCopy(name: string): string {
  return `${name} (Scopewalk)`;
}

/** The keys that spell out what a configuration's type implied: cppdbg and CodeLLDB run a program in a terminal. */
export function impliedKeys(written: Readonly<Record<string, unknown>>): Record<string, unknown> {
  const namesConsole = ['console', 'terminal', 'externalConsole'].some((key) => key in written);
  if (written.request !== 'launch' || namesConsole) return {};
  if (written.type === 'cppdbg') return { externalConsole: false };
  return written.type === 'lldb' ? { terminal: 'integrated' } : {};
}

/** One copy for each foreign configuration that has none yet. There are none if the text has syntax errors. */
export function copiesFor(launchJson: string): Copy[] {
  const errors: ParseError[] = [];
  const root = parseTree(launchJson, errors, { allowTrailingComma: true });
  const list = root && errors.length === 0 ? findNodeAtLocation(root, ['configurations']) : undefined;
  const configurations = list?.type === 'array' ? (list.children ?? []) : [];
  const names = new Set(configurations.map((node) => stringAt(node, 'name')?.value as unknown));
  return configurations.flatMap((node) => {
    const [type, name] = [stringAt(node, 'type'), stringAt(node, 'name')];
    const debuggerName = type && FOREIGN_TYPES.get(type.value as string);
    if (!debuggerName || !name || names.has(nameOfCopy(name.value as string))) return [];
    const separator = `,${spaceBefore(launchJson, type.parent!.offset)}`;
    const added = Object.entries(impliedKeys(getNodeValue(node) as Record<string, unknown>));
    const copy = withValues(launchJson, node, [
      [type, ['"scopewalk"', ...added.map(([key, value]) => `"${key}": ${JSON.stringify(value)}`)].join(separator)],
      [name, JSON.stringify(nameOfCopy(name.value as string))],
    ]);
    // The copy goes before its original, since F5 takes the first configuration until the user selects another.
    return [{ debuggerName, offset: node.offset, text: `${copy},${spaceBefore(launchJson, node.offset)}` }];
  });
}

function stringAt(object: Node, key: string): Node | undefined {
  const node = findNodeAtLocation(object, [key]);
  return node?.type === 'string' ? node : undefined;
}

/** The text of `object`, with other text in place of some of its values. */
function withValues(text: string, object: Node, changes: [Node, string][]): string {
  let copy = '';
  let offset = object.offset;
  for (const [node, value] of changes.toSorted(([a], [b]) => a.offset - b.offset)) {
    copy += text.slice(offset, node.offset) + value;
    offset = node.offset + node.length;
  }
  return copy + text.slice(offset, object.offset + object.length);
}

/** The line break and indentation before `offset`, or a space if other text precedes it on its line. */
function spaceBefore(text: string, offset: number): string {
  return /\r?\n[ \t]*$/.exec(text.slice(0, offset))?.[0] ?? ' ';
}
