// Reads what a Rust source file declares, scope by scope. The debug information does not record `use`, `const` or
// `type`.
import { tokenTrees, type Tree } from './token-trees';

export type Path = readonly string[];

export type Declaration = { readonly name: string; readonly line: number; readonly isPublic: boolean } & (
  | { readonly kind: 'static' | 'fn' | 'foreign' | 'struct' }
  /** A variant with no `value` has one more than the variant before it. */
  | { readonly kind: 'enum'; readonly variants: readonly Variant[] }
  /** A glob has the name `*`. */
  | { readonly kind: 'use'; readonly path: Path }
  | { readonly kind: 'const'; readonly type: string; readonly value: string }
  | { readonly kind: 'alias'; readonly type: string }
  /** A module with no body has a file of its own, whose path a `#[path]` attribute may give. */
  | { readonly kind: 'mod'; readonly body?: SourceScope; readonly file?: string }
);

export interface Variant {
  readonly name: string;
  readonly value?: string;
  /** Whether it is only a name: it has no fields, and no `#[cfg]` that could leave it out. */
  readonly isPlain: boolean;
}

/** A parameter of a generic function or `impl`. A const parameter has a type. */
export interface Generic {
  readonly name: string;
  readonly type?: string;
}

export interface SourceScope {
  readonly kind: 'mod' | 'fn' | 'trait' | 'impl' | 'block';
  readonly parent?: SourceScope;
  /** The names of the modules, traits and functions from the top of the file down to it. */
  readonly path: Path;
  readonly lines: readonly [first: number, last: number];
  readonly generics: readonly Generic[];
  /** For an `impl`. */
  readonly header?: { readonly self: string; readonly trait?: string };
  readonly declarations: Declaration[];
  readonly children: SourceScope[];
}

const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u;
/** What may stand between `pub` and the keyword of an item. */
const QUALIFIER = /^(const|unsafe|safe|async|extern|default|\(|".*")$/;

export function outlineOf(source: string): SourceScope {
  const file: SourceScope = {
    kind: 'mod',
    path: [],
    lines: [1, Infinity],
    generics: [],
    declarations: [],
    children: [],
  };
  new ItemReader(source, tokenTrees(source), file).readAll();
  return file;
}

/**
 * The innermost scope around a line. A line with one of a block's braces counts as outside it, since it may have outer
 * code too.
 */
export function scopeAtLine(scope: SourceScope, line: number): SourceScope {
  const holds = ({ kind, lines: [first, last] }: SourceScope): boolean =>
    kind === 'block' ? first < line && line < last : first <= line && line <= last;
  const child = scope.children.find(holds);
  return child ? scopeAtLine(child, line) : scope;
}

/** Reads the trees that are directly within one pair of brackets. */
class ItemReader {
  constructor(
    private readonly source: string,
    private readonly trees: readonly Tree[],
    private readonly scope: SourceScope,
    /** Within `extern "C" { … }`. */
    private readonly isForeign = false,
  ) {}

  readAll(): void {
    for (let at = 0; at < this.trees.length; at++) at = this.read(at) ?? at;
  }

  /**
   * Reads the item that starts at `at`, if any. Gives the index of its last tree, or undefined if it took no further
   * trees.
   */
  private read(at: number): number | undefined {
    const [before, keyword, name, after] = [-1, 0, 1, 2].map((ahead) => this.text(at + ahead));
    if (/^[([{]$/.test(keyword)) return void this.readBrackets(at);
    if (keyword === 'macro_rules') return at + 3;
    if (keyword === 'impl' && /^([;{[]|unsafe|)$/.test(before)) return this.readImpl(at);
    if (keyword === 'use' && name !== '<') return this.readUse(at);
    if (!IDENTIFIER.test(name)) return undefined;
    if (keyword === 'fn' || keyword === 'trait') return this.readWithBody(at, keyword);
    if (keyword === 'enum') return this.readEnum(at);
    if (keyword === 'mod') return this.readModule(at);
    if (keyword === 'type' && after === '=') return this.readAlias(at);
    if (keyword === 'const' && after === ':' && before !== '<' && before !== ',') return this.readConstant(at);
    if (keyword === 'static')
      this.declare(at, name === 'mut' ? after : name, { kind: this.isForeign ? 'foreign' : 'static' });
    if (/^(struct|type)$/.test(keyword) || (keyword === 'union' && /^[<{]$/.test(after)))
      this.declare(at, name, { kind: 'struct' });
    return undefined;
  }

  private readBrackets(at: number): void {
    const isForeign =
      this.text(at - 1) === 'extern' || (this.text(at - 2) === 'extern' && this.text(at - 1).startsWith('"'));
    if (this.text(at) === '{' && !isForeign) this.enter(at, at, { kind: 'block' });
    else new ItemReader(this.source, this.trees[at].inner, this.scope, isForeign).readAll();
  }

  private readWithBody(at: number, kind: 'fn' | 'trait'): number {
    const [name, end] = [this.text(at + 1), this.find(at, '{', ';')];
    const own = this.isForeign ? 'foreign' : 'fn';
    this.declare(at, name, { kind: kind === 'fn' ? own : 'struct' });
    if (this.text(end) === '{') this.enter(at, end, { kind, name, generics: this.genericsAt(at + 2).generics });
    return end;
  }

  private readImpl(at: number): number {
    const { generics, next } = this.genericsAt(at + 1);
    const [end, body] = [this.find(next, 'where', '{'), this.find(next, '{')];
    const split = this.find(next, 'for');
    const header =
      split < end
        ? { trait: this.between(next, split), self: this.between(split + 1, end) }
        : { self: this.between(next, end) };
    if (body < this.trees.length) this.enter(at, body, { kind: 'impl', generics, header });
    return body;
  }

  private readModule(at: number): number {
    const name = this.text(at + 1);
    const body = this.text(at + 2) === '{' ? this.enter(at, at + 2, { kind: 'mod', name }) : undefined;
    const attributes = this.between(
      this.trees.slice(0, at).findLastIndex(({ text }) => text === ';' || text === '{') + 1,
      at,
    );
    this.declare(at, name, { kind: 'mod', body, file: /#\[\s*path\s*=\s*"(.*?)"/.exec(attributes)?.[1] });
    return at + 2;
  }

  private readEnum(at: number): number {
    const body = this.find(at, '{');
    const inner = new ItemReader(this.source, (this.trees[body] as Tree | undefined)?.inner ?? [], this.scope);
    this.declare(at, this.text(at + 1), { kind: 'enum', variants: [...inner.variants()] });
    return body;
  }

  private *variants(): Generator<Variant> {
    for (let start = 0, end; start < this.trees.length; start = end + 1) {
      end = this.find(start, ',');
      let name = start;
      while (this.text(name) === '#') name += 2;
      const isPlain = !/^[({]$/.test(this.text(name + 1)) && !this.between(start, name).includes('cfg');
      yield { name: this.text(name), value: this.between(this.find(name, '=', ',') + 1, end) || undefined, isPlain };
    }
  }

  private readAlias(at: number): number {
    const end = this.find(at, ';');
    this.declare(at, this.text(at + 1), { kind: 'alias', type: this.between(at + 3, end) });
    return end;
  }

  private readConstant(at: number): number {
    const [equals, end] = [this.find(at, '=', ';'), this.find(at, ';')];
    const [type, value] = [this.between(at + 3, equals), this.between(equals + 1, end)];
    this.declare(at, this.text(at + 1), { kind: 'const', type, value });
    return end;
  }

  private readUse(at: number): number {
    const end = this.find(at, ';');
    for (const [name, path] of importsIn(this.trees.slice(at + 1, end), []))
      this.declare(at, name, { kind: 'use', path });
    return end;
  }

  /** The parameters in `<…>`, if that is what starts at `at`, and the index of what follows. Lifetimes are left out. */
  private genericsAt(at: number): { generics: Generic[]; next: number } {
    const generics: Generic[] = [];
    if (this.text(at) !== '<') return { generics, next: at };
    let next = at;
    for (let depth = 0; next < this.trees.length && (next === at || depth > 0); next++) {
      const [mark, word] = [this.text(next), this.text(next + 1)];
      depth += Number(mark === '<') - Number(mark === '>');
      if (depth !== 1 || (next !== at && mark !== ',') || !IDENTIFIER.test(word)) continue;
      generics.push(word === 'const' ? { name: this.text(next + 2), type: this.text(next + 4) } : { name: word });
    }
    return { generics, next };
  }

  private enter(
    first: number,
    body: number,
    { name, generics = [], ...rest }: Pick<SourceScope, 'kind' | 'header'> & { name?: string; generics?: Generic[] },
  ): SourceScope {
    const { scope: parent, trees } = this;
    const path = name === undefined ? parent.path : [...parent.path, name];
    const lines = [trees[first].line, trees[body].endLine] as const;
    const scope: SourceScope = { ...rest, parent, path, lines, generics, declarations: [], children: [] };
    parent.children.push(scope);
    new ItemReader(this.source, trees[body].inner, scope).readAll();
    return scope;
  }

  private declare(at: number, name: string, details: DetailsOf<Declaration>): void {
    let first = at - 1;
    while (QUALIFIER.test(this.text(first))) first--;
    this.scope.declarations.push({ name, line: this.trees[at].line, isPublic: this.text(first) === 'pub', ...details });
  }

  private text(at: number): string {
    return (this.trees[at] as Tree | undefined)?.text ?? '';
  }

  /** The index of the next tree that is one of `texts`, or else the number of trees. */
  private find(from: number, ...texts: string[]): number {
    let at = from;
    while (at < this.trees.length && !texts.includes(this.text(at))) at++;
    return at;
  }

  /** The source of the trees from `from` up to `to`. */
  private between(from: number, to: number): string {
    return from < to && to <= this.trees.length
      ? this.source.slice(this.trees[from].start, this.trees[to - 1].end)
      : '';
  }
}

type DetailsOf<Each> = Each extends unknown ? Omit<Each, 'name' | 'line' | 'isPublic'> : never;

/** The names that `a::{b as c, d::*, self}` brings in, each with its path. A leading `::` is an empty first part. */
function* importsIn(trees: readonly Tree[], prefix: Path): Generator<[name: string, path: Path]> {
  for (let start = 0, end = 0; start < trees.length; start = ++end) {
    while (end < trees.length && trees[end].text !== ',') end++;
    const words = trees.slice(start, end).map(({ text }) => text);
    const alias = words.at(-2) === 'as' ? words.splice(-2)[1] : undefined;
    const parts = [...prefix, ...(words[0] === '::' ? [''] : []), ...words.filter((word) => word !== '::')];
    const [last = '', outer] = [parts.at(-1), parts.slice(0, -1)];
    if (last === '{') yield* importsIn(trees[end - 1].inner, outer);
    else if (last === '*') yield ['*', outer];
    else if (last === 'self' && outer.length) yield [alias ?? outer[outer.length - 1], outer];
    else yield [alias ?? last, parts];
  }
}
