// How a node of the block tree looks as a row.
import { basename, dirname, isAbsolute } from 'node:path';
import * as vscode from 'vscode';
import type { BlockNode, NodeKind, SourceLines } from '../../adapter/protocol';

export const ICONS: Record<NodeKind, string> = {
  module: 'package',
  unit: 'file-code',
  group: 'library',
  global: 'globe',
  static: 'lock',
  function: 'symbol-function',
  inlined: 'call-incoming',
  lexical: 'bracket',
  argument: 'symbol-field',
  variable: 'symbol-variable',
  constant: 'symbol-constant',
  type: 'symbol-struct',
  label: 'tag',
};

const UNNAMED: Partial<Record<NodeKind, string>> = { global: 'Global block', static: 'Static block', lexical: 'Block' };
const MOST_RANGES = 4;

/** VS Code decorates rows by their URI, so the blocks around the selected frame all carry this one. */
export const CURRENT = vscode.Uri.from({ scheme: 'scopewalk-current', path: '/' });

export function itemOf(node: BlockNode, isCurrent: boolean): vscode.TreeItem {
  const { None, Collapsed } = vscode.TreeItemCollapsibleState;
  const label = node.value === undefined ? nameOf(node) : `${node.name} = ${node.value}`;
  const description = descriptionOf(node);
  return {
    label,
    description,
    collapsibleState: node.hasChildren ? Collapsed : None,
    iconPath: new vscode.ThemeIcon(ICONS[node.kind]),
    // A plain string is shown as it is, so nothing in it needs escaping.
    tooltip: tooltipOf(node),
    contextValue: node.kind,
    resourceUri: isCurrent ? CURRENT : undefined,
    accessibilityInformation: { label: [label, description, isCurrent && 'current'].filter(Boolean).join(', ') },
  };
}

export function nameOf({ kind, name }: BlockNode): string {
  return kind === 'unit' ? basename(name) : name || (UNNAMED[kind] ?? '');
}

export function placeOf({ file, line }: SourceLines): string {
  return line ? `${basename(file)}:${line}` : basename(file);
}

function descriptionOf({ kind, name, type, addrClass, detail, source, callSite }: BlockNode): string {
  if (kind === 'module') return '';
  if (kind === 'unit') return folderOf(name);
  const lines = source && linesOf(source);
  const parts = addrClass ? [type, addrClass, lines] : [detail, lines, callSite && `inlined at ${placeOf(callSite)}`];
  return parts.filter(Boolean).join(' · ');
}

function folderOf(path: string): string {
  const folder = dirname(isAbsolute(path) ? vscode.workspace.asRelativePath(path, false) : path);
  return folder === '.' ? '' : folder;
}

function linesOf({ line, endLine = line }: SourceLines): string {
  return line === endLine ? `line ${line}` : `lines ${line}–${endLine}`;
}

function tooltipOf(node: BlockNode): string {
  const { kind, type, value, addrClass, detail, source, ranges = [] } = node;
  return [
    type ? `${nameOf(node)}: ${type}` : nameOf(node),
    value,
    addrClass && `Address class: ${addrClass}`,
    kind !== 'group' && detail,
    source && (source.line ? `${source.file}, ${linesOf(source)}` : source.file),
    ...ranges.slice(0, MOST_RANGES).map(({ start, end }) => `Code from ${start} up to ${end}`),
    ranges.length > MOST_RANGES && `and ${ranges.length - MOST_RANGES} more ranges`,
  ]
    .filter(Boolean)
    .join('\n');
}
