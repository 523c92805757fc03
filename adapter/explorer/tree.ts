// The block tree of a program. A node's children are made when they are first asked for.
import {
  type Block,
  CompunitSymtab,
  DebuggerError,
  DebugSymbol,
  isCompilerGenerated,
  isFromSystem,
  type Objfile,
  type Program,
} from '../../src/index';

const GROUP_NAMES = {
  variables: 'Variables',
  declarations: 'Types and declarations',
  system: 'From system headers',
  generated: 'Compiler-generated',
};

type GroupKind = keyof typeof GROUP_NAMES;

/** Rows that are folded away together, so that a unit's own functions are not lost among them. */
export class Group {
  constructor(
    readonly kind: GroupKind,
    readonly members: readonly Subject[],
  ) {}

  get name(): string {
    return GROUP_NAMES[this.kind];
  }
}

export type Subject = Objfile | CompunitSymtab | Block | DebugSymbol | Group;

/** More variables than this at file scope are folded into a group. */
const MOST_LOOSE_VARIABLES = 12;

const roots = new WeakMap<Objfile, TreeNode>();
let modulesSeen = 0;

export class TreeNode {
  private made?: TreeNode[];

  constructor(
    readonly id: string,
    readonly subject: Subject,
    readonly parent?: TreeNode,
  ) {}

  get children(): readonly TreeNode[] {
    return (this.made ??= membersOf(this.subject).map(
      (member, index) => new TreeNode(`${this.id}/${index}`, member, this),
    ));
  }

  /** From the module down to this node. */
  get path(): TreeNode[] {
    return [...(this.parent?.path ?? []), this];
  }
}

export function modulesOf(program: Program): TreeNode[] {
  return program.objfiles.map(rootOf);
}

export function nodeWithId(program: Program, id: string): TreeNode {
  const [module, ...steps] = String(id).split('/');
  const root = modulesOf(program).find((candidate) => candidate.id === module);
  const node = steps.reduce((parent, step) => parent?.children[Number(step)], root);
  if (!node) throw new DebuggerError(`There is no node ${id} in the block tree; its module may have been unloaded.`);
  return node;
}

/** The node of a block or a symbol, or else that of the nearest thing around it that has one. */
export function nodeOf(target: Block | DebugSymbol): TreeNode {
  const innermost = target instanceof DebugSymbol ? (target.body ?? target.block) : target;
  const { compunit } = innermost;
  const wanted = new Set<Subject>([target, compunit]);
  for (let block: Block | undefined = innermost; block; block = block.superblock) wanted.add(block);
  const leadsThere = (subject: Subject): boolean =>
    subject instanceof Group ? subject.members.some(leadsThere) : wanted.has(subject);
  for (let node = rootOf(compunit.objfile); ;) {
    const next = node.children.find(({ subject }) => leadsThere(subject));
    if (!next) return node;
    node = next;
  }
}

export function isBlock(subject: Subject): subject is Block {
  return 'superblock' in subject;
}

function rootOf(objfile: Objfile): TreeNode {
  const root = roots.get(objfile) ?? new TreeNode(String(++modulesSeen), objfile);
  roots.set(objfile, root);
  return root;
}

function membersOf(subject: Subject): readonly Subject[] {
  if (subject instanceof Group) return subject.members;
  if (subject instanceof DebugSymbol) return [];
  if (subject instanceof CompunitSymtab) return [subject.globalBlock];
  if (!isBlock(subject)) return sortedBy(subject.compunits, (unit) => unit.name.replace(/^(\.\.?\/)+/, ''));
  return subject.isGlobal || subject.isStatic ? fileScopeOf(subject) : localScopeOf(subject);
}

function localScopeOf(block: Block): Subject[] {
  const symbols = [...block];
  const written = symbols.filter((symbol) => !isCompilerGenerated(symbol));
  return [...written, ...block.children, ...groupOf('generated', symbols.filter(isCompilerGenerated))];
}

/** A function is listed once, as its block, and not also as a symbol. */
function fileScopeOf(block: Block): Subject[] {
  const members = [...block.children, ...[...block].filter(({ isFunction }) => !isFunction)];
  const parts: Record<GroupKind | 'code', (Block | DebugSymbol)[]> = {
    code: [],
    variables: [],
    declarations: [],
    system: [],
    generated: [],
  };
  for (const member of members) parts[partOf(member)].push(member);
  const [primary] = block.compunit.symtabs;
  const code = sortedBy(parts.code as Block[], (child) =>
    child.symtab === primary ? (child.function?.line ?? 0) : Infinity,
  );
  const { variables } = parts;
  const data = variables.length > MOST_LOOSE_VARIABLES ? groupOf('variables', variables) : variables;
  const groups = (['declarations', 'system', 'generated'] as const).flatMap((kind) => groupOf(kind, parts[kind]));
  // The global block's code is the static block, whose long list of functions would push the groups out of sight.
  return block.isGlobal ? [...data, ...groups, ...code] : [...data, ...code, ...groups];
}

function partOf(member: Block | DebugSymbol): GroupKind | 'code' {
  const symbol = member instanceof DebugSymbol ? member : member.function;
  if (!symbol) return 'code';
  if (isFromSystem(symbol)) return 'system';
  if (isCompilerGenerated(symbol)) return 'generated';
  if (symbol.isFunction) return 'code';
  return symbol.isVariable && symbol.addrClass !== 'unresolved' ? 'variables' : 'declarations';
}

/** A list of one group, or an empty list if there are no members. */
function groupOf(kind: GroupKind, members: readonly Subject[]): Group[] {
  return members.length > 0 ? [new Group(kind, members)] : [];
}

function sortedBy<T, K extends string | number>(items: readonly T[], keyOf: (item: T) => K): T[] {
  return items
    .map((item) => ({ item, key: keyOf(item) }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}
