// The block tree as text or JSON. Both are written a piece at a time, since a large program's runs to gigabytes.
// syntaxes/blocks.tmLanguage.json colours the text, and relies on the two spaces between its fields.
import { basename } from 'node:path';
import type { styleText } from 'node:util';
import { CompunitSymtab, DebugSymbol, printable } from '../../src/index';
import type { BlockNode, NodeKind, SourceLines } from '../protocol';
import { describe } from './describe';
import { Group, isBlock, type Subject, type TreeNode } from './tree';

export type Paint = (style: Parameters<typeof styleText>[0], text: string) => string;

export interface DumpOptions {
  /** Also lists types, declarations and what comes from system headers. */
  readonly all?: boolean;
  /** Keeps only the units and functions that lead to these nodes, and marks them. */
  readonly focus?: readonly TreeNode[];
  readonly paint?: Paint;
}

const WORDS: Partial<Record<NodeKind, string>> = { global: 'global block', static: 'static block', lexical: 'block' };
const MOST_RANGES = 2;

export class Dump {
  private readonly around: ReadonlySet<TreeNode>;

  constructor(private readonly options: DumpOptions = {}) {
    this.around = new Set(options.focus?.flatMap(({ path }) => path));
  }

  *lines(node: TreeNode, branch = '', indent = ''): Generator<string> {
    const { paint = (_, text) => text, focus } = this.options;
    const mark = focus?.includes(node) ? `  ${paint(['bold', 'green'], '◀ here')}` : '';
    yield `${branch && paint('dim', branch)}${rowOf(describe(node.subject), paint)}${mark}\n`;
    const children = node.subject instanceof Group ? [] : this.childrenOf(node, focus !== undefined);
    for (const [index, child] of children.entries()) {
      const isLast = index === children.length - 1;
      yield* this.lines(child, indent + (isLast ? '└─ ' : '├─ '), indent + (isLast ? '   ' : '│  '));
    }
  }

  *json(node: TreeNode): Generator<string, void, void> {
    const { source, ...rest } = describe(node.subject);
    const children = this.childrenOf(node);
    const isSymbol = ({ subject }: TreeNode): boolean => subject instanceof DebugSymbol;
    const own = { ...rest, name: rest.name || undefined, hasChildren: undefined, ...source };
    if (isSymbol(node)) return yield JSON.stringify(own);
    // Without its closing brace, so that the lists can follow.
    yield JSON.stringify({ ...own, current: this.around.has(node) || undefined }).slice(0, -1);
    const lists = { symbols: children.filter(isSymbol), children: children.filter((child) => !isSymbol(child)) };
    for (const [key, list] of Object.entries(lists)) {
      yield `,"${key}":[`;
      for (const child of list) {
        if (child !== list[0]) yield ',';
        yield* this.json(child);
      }
      yield ']';
    }
    yield '}';
  }

  /** A group is replaced by its members, except that with `isBrief` a group of many variables stays one row. */
  private childrenOf(node: TreeNode, isBrief = false): TreeNode[] {
    const { all, focus } = this.options;
    if (focus && !this.around.has(node) && isBlock(node.subject) && node.subject.kind === 'inlined') return [];
    const isWanted = (child: TreeNode): boolean => !focus || this.around.has(child) || !isUnitOrFunction(child.subject);
    return node.children.filter(isWanted).flatMap((child) => {
      const { subject } = child;
      if (!(subject instanceof Group)) return [child];
      if (all || subject.kind === 'generated') return child.children.filter(isWanted);
      if (subject.kind === 'variables') return isBrief ? [child] : child.children;
      return child.children.filter((member) => this.around.has(member));
    });
  }
}

function isUnitOrFunction(subject: Subject): boolean {
  return isBlock(subject) ? subject.kind === 'function' : subject instanceof CompunitSymtab;
}

function rowOf(
  { kind, name, type, addrClass, detail, source, callSite, ranges }: Omit<BlockNode, 'id'>,
  paint: Paint,
): string {
  if (kind === 'group') return paint('dim', `… ${detail} variables, which --all lists`);
  const word = WORDS[kind] ?? kind;
  const painted = (style: Parameters<Paint>[0], text: string | undefined): string => (text ? paint(style, text) : '');
  const head = addrClass
    ? `${paint('dim', word)} ${paint('cyan', name)}${type ? `: ${type}` : ''}`
    : `${paint('bold', word)} ${painted('yellow', name)}`.trimEnd();
  const place = kind === 'function' || kind === 'inlined' ? source && placeOf(source) : source?.line && linesOf(source);
  const shown = ranges?.slice(0, MOST_RANGES).map(({ start, end }) => `[${start}, ${end})`) ?? [];
  const more = (ranges?.length ?? 0) - shown.length;
  return [
    head,
    painted('magenta', addrClass),
    place,
    callSite && `called at ${placeOf(callSite)}`,
    painted('dim', detail),
    painted('dim', shown.join(' ') + (more ? ` and ${more} more` : '')),
  ]
    .filter(Boolean)
    .join('  ');
}

function linesOf({ line, endLine = line }: SourceLines): string {
  return line === endLine ? `line ${line}` : `lines ${line}-${endLine}`;
}

function placeOf({ file, line, endLine = line }: SourceLines): string {
  return `${printable(basename(file))}:${line}${line === endLine ? '' : `-${endLine}`}`;
}
