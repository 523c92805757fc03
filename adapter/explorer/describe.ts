// A node of the block tree as plain data.
import { basename } from 'node:path';
import {
  type Block,
  CompunitSymtab,
  DebugSymbol,
  hex,
  primaryPathOf,
  printable,
  type SourcePosition,
} from '../../src/index';
import type { BlockNode, NodeKind, SourceLines } from '../protocol';
import { Group, isBlock, type Subject, type TreeNode } from './tree';

type Description = Omit<BlockNode, 'id'>;

export function describeNode({ id, subject }: TreeNode): BlockNode {
  return { id, ...describe(subject) };
}

/** It reads no more than the row needs: a library's debug information stays closed until the row is unfolded. */
export function describe(subject: Subject): Description {
  if (subject instanceof DebugSymbol) return describeSymbol(subject);
  if (subject instanceof Group)
    return { kind: 'group', name: subject.name, hasChildren: true, detail: String(subject.members.length) };
  if (subject instanceof CompunitSymtab) {
    const compiler = subject.producer?.replace(/ -.*/s, '');
    return {
      kind: 'unit',
      name: printable(subject.name),
      hasChildren: true,
      detail: printable([subject.language, subject.debugFormat, compiler].filter(Boolean).join(', ')),
      source: { file: primaryPathOf(subject) },
    };
  }
  if (isBlock(subject)) return describeBlock(subject);
  return {
    kind: 'module',
    name: printable(basename(subject.filename)),
    hasChildren: true,
    detail: printable(subject.filename),
  };
}

function describeBlock(block: Block): Description {
  const { kind, function: symbol } = block;
  const ranges = block.ranges.map(({ start, end }) => ({ start: hex(start), end: hex(end) }));
  if (block.isGlobal || block.isStatic) return { kind, name: '', hasChildren: true, ranges };
  const source = linesOf(block);
  return {
    kind,
    name: printable(symbol?.printName ?? ''),
    hasChildren: block.children.length > 0 || !block[Symbol.iterator]().next().done,
    source: source && { ...source, endLine: block.endLine },
    callSite: block.callSite && linesOf(block.callSite),
    ranges,
    type: symbol?.type && printable(symbol.type.name),
  };
}

export function describeSymbol(symbol: DebugSymbol): Description {
  const kind = kindOf(symbol);
  return {
    kind,
    name: printable(symbol.printName),
    hasChildren: false,
    source: linesOf(symbol),
    type: kind === 'type' || !symbol.type ? undefined : printable(symbol.type.name),
    addrClass: symbol.addrClass,
  };
}

function kindOf(symbol: DebugSymbol): NodeKind {
  if (symbol.isFunction) return 'function';
  if (symbol.domain === 'label') return 'label';
  if (symbol.addrClass === 'typedef') return 'type';
  if (symbol.isArgument) return 'argument';
  return symbol.isConstant ? 'constant' : 'variable';
}

function linesOf({ symtab, line }: SourcePosition): SourceLines | undefined {
  return symtab && line ? { file: symtab.fullname(), line } : undefined;
}
