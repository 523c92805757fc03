// Blocks: the tree of scopes in a compilation unit.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { Indexed } from '../dwarf/index/name-index';
import { type Address, type FileAddress, type FileRange, hex, inRanges, type Range } from '../support/address';
import { cached, first } from '../support/collections';
import { type BlockContents, NestedScope, readContents } from './block-contents';
import { fileOfCode, type SourceSpan, spanOf } from './block-span';
import type { CompunitSymtab } from './compunit';
import type { Objfile } from './objfile';
import { Owned } from './owned';
import type { SourcePosition } from './sal';
import { DebugSymbol } from './symbol';
import type { Symtab } from './symtab';

/**
 * A unit's global block holds its static block, which holds its functions. These hold lexical blocks and inlined calls.
 */
export type BlockKind = 'global' | 'static' | 'function' | 'inlined' | 'lexical';

const EMPTY: BlockContents = { symbols: [], imports: [] };

/** A scope, with the code that it covers and the symbols that it declares. */
export class Block extends Owned implements Iterable<DebugSymbol> {
  private contents?: BlockContents;
  private scopes?: readonly NestedScope[];
  private blocks?: Map<NestedScope, Block>;
  private nested?: readonly Block[];
  private declared?: readonly DebugSymbol[];
  private span?: SourceSpan;
  private symbol?: DebugSymbol;
  private entersAt?: FileAddress;

  /** @internal */
  constructor(
    private readonly unit: CompunitSymtab,
    private readonly blockKind: BlockKind,
    private readonly parent: Block | undefined,
    /** @internal */ readonly fileRanges: readonly FileRange[],
    /** @internal */ readonly die?: Die,
  ) {
    super();
  }

  get kind(): BlockKind {
    return this.valid.blockKind;
  }

  get compunit(): CompunitSymtab {
    return this.valid.unit;
  }

  /** The lowest address. Optimised code leaves gaps between this and `end`: see `ranges`. */
  get start(): Address {
    return this.ranges.at(0)?.start ?? 0n;
  }

  get end(): Address {
    return this.ranges.reduce((end, range) => (range.end > end ? range.end : end), 0n);
  }

  /** In address order. */
  get ranges(): Range[] {
    const { module } = this.valid.owner;
    return this.fileRanges
      .toSorted((a, b) => a.start - b.start)
      .map(({ start, end }) => ({ start: module.toAddress(start), end: module.toAddress(end) }));
  }

  contains(pc: Address): boolean {
    return inRanges(this.fileRanges, this.valid.owner.module.toFileAddress(pc));
  }

  /** The function, if this is the outermost block of one or of an inlined call. */
  get function(): DebugSymbol | undefined {
    return this.kind === 'lexical' || !this.die ? undefined : (this.symbol ??= this.owner.symbolOf(this.die));
  }

  get superblock(): Block | undefined {
    return this.valid.parent;
  }

  get children(): readonly Block[] {
    if (this.isGlobal) return [this.unit.staticBlock];
    if (this.isStatic) return this.unit.functionBlocks();
    if (!this.nested) this.unit.giveWay();
    this.nested ??= this.unit
      .withRecovery(() => NestedScope.blocks(this.nestedScopes), [])
      .map((scope) => this.blockOf(scope));
    return this.nested;
  }

  get globalBlock(): Block {
    return this.compunit.globalBlock;
  }

  /** Undefined for the global block. */
  get staticBlock(): Block | undefined {
    return this.isGlobal ? undefined : this.unit.staticBlock;
  }

  get isGlobal(): boolean {
    return this.kind === 'global';
  }

  get isStatic(): boolean {
    return this.kind === 'static';
  }

  /** The file that its text is in. For an inlined call, the callee's. */
  get symtab(): Symtab | undefined {
    const { instance } = this;
    const symbol = instance?.function;
    if (!instance || !symbol) return this.die ? undefined : this.compunit.symtabs[0];
    return (symbol.line === undefined ? fileOfCode(instance) : undefined) ?? symbol.symtab;
  }

  /** The block's first line that the compiler recorded. For a nested block, that may come after the opening brace. */
  get line(): number | undefined {
    return (this.valid.span ??= spanOf(this)).line;
  }

  get endLine(): number | undefined {
    return (this.valid.span ??= spanOf(this)).endLine;
  }

  /** Where an inlined call was written. */
  get callSite(): SourcePosition | undefined {
    const { die } = this;
    if (this.kind !== 'inlined' || !die) return undefined;
    const read = (): (number | undefined)[] => [At.call_file, At.call_line, At.call_column].map((at) => die.number(at));
    const [file, line, column] = this.unit.withRecovery(read, []);
    return { symtab: this.unit.symtabNumbered(file), line, column };
  }

  /** Its symbols in the order of declaration, arguments first. */
  [Symbol.iterator](): BlockIterator {
    return new BlockIterator(this.valid.owner, this.symbols);
  }

  /** @internal */
  get symbols(): readonly DebugSymbol[] {
    if (!this.die) return (this.declared ??= this.symbolsOutsideFunctions());
    return (this.declared ??= this.read().symbols.map((die) => new DebugSymbol(this.unit, this.placed(die), this)));
  }

  /**
   * The child block that covers `pc`, for a block within a function. No Block is made for the other children.
   * @internal
   */
  childAt(pc: FileAddress): Block | undefined {
    const scope = this.unit.withRecovery(() => NestedScope.blockAt(this.nestedScopes, pc), undefined);
    return scope && this.blockOf(scope);
  }

  /** Its `using` declarations and directives. @internal */
  get imports(): readonly Die[] {
    return this.read().imports;
  }

  /** The block of the function or inlined call that this one is, or is in. @internal */
  get instance(): Block | undefined {
    return this.blockKind === 'lexical' ? this.parent?.instance : this.die && this;
  }

  /**
   * The block of the function that owns the physical frame. For inlined code, that is the function it was inlined into.
   * @internal
   */
  get outermost(): Block {
    return this.parent?.die ? this.parent.outermost : this;
  }

  /**
   * The unit that the block's source was compiled in. Link-time optimisation may put its code in another unit.
   * @internal
   */
  get sourceUnit(): CompunitSymtab {
    return this.unit.withRecovery(() => {
      const source = this.instance?.die?.lineage().find((die) => !die.has(At.abstract_origin))?.unit;
      return source?.root.tag === Tag.compile_unit ? this.owner.compunitOf(source) : this.unit;
    }, this.unit);
  }

  /**
   * The address at which execution enters. It need not be the lowest: a function's cold part may lie below it, but is
   * never the first range listed.
   * @internal
   */
  get entry(): FileAddress {
    if (this.entersAt !== undefined) return this.entersAt;
    const stated = this.unit.withRecovery(() => this.die?.address(At.entry_pc), undefined);
    const isSound = stated !== undefined && inRanges(this.fileRanges, stated);
    return (this.entersAt = isSound ? stated : (this.fileRanges.at(0)?.start ?? 0));
  }

  /** @internal */
  get owner(): Objfile {
    return this.unit.owner;
  }

  protected get noun(): string {
    return 'block';
  }

  protected describe(): string {
    const subject = this.function?.printName ?? (this.die ? `at line ${this.line}` : `of ${this.symtab?.filename}`);
    return `${this.kind} block ${subject} [${hex(this.start)}, ${hex(this.end)})`;
  }

  /**
   * The entry that has a variable's location. With GCC's link-time optimisation, a static of an inlined function gets
   * its address in a separate entry, far from the inlined call.
   */
  private placed(die: Die): Die {
    const find = (): Die | undefined => {
      const { name } = die;
      if (!name || !this.owner.mayHaveLinked(name) || die.unit.root.tag !== Tag.compile_unit) return undefined;
      return first(this.owner.indexed(name, Indexed.localStatic | Indexed.variable | Indexed.threadLocal), (other) =>
        die.is(other.origin),
      );
    };
    const isAbstract = die.tag === Tag.variable && die.unit !== this.die?.unit && !die.has(At.location);
    return (isAbstract ? this.unit.withRecovery(find, undefined) : undefined) ?? die;
  }

  private symbolsOutsideFunctions(): DebugSymbol[] {
    const all = this.unit
      .fileScope()
      .entries()
      .map((die) => this.owner.symbolOf(die));
    return all.filter(({ isExternal }) => isExternal === this.isGlobal);
  }

  private get nestedScopes(): readonly NestedScope[] {
    return (this.scopes ??= this.die ? NestedScope.in(this.die) : []);
  }

  private blockOf(scope: NestedScope): Block {
    const { die, ranges } = scope;
    const kind = die.tag === Tag.inlined_subroutine ? 'inlined' : 'lexical';
    this.blocks ??= new Map();
    return cached(this.blocks, scope, () => new Block(this.unit, kind, this, ranges, die));
  }

  private read(): BlockContents {
    const { die } = this;
    return (this.contents ??= die ? this.unit.withRecovery(() => readContents(die), EMPTY) : EMPTY);
  }
}

/** Iterates over the symbols of a block. It becomes invalid when the block's objfile is unloaded. */
export class BlockIterator extends Owned implements IterableIterator<DebugSymbol> {
  private index = 0;

  /** @internal */
  constructor(
    /** @internal */ readonly owner: Objfile,
    private readonly symbols: readonly DebugSymbol[],
  ) {
    super();
  }

  next(): IteratorResult<DebugSymbol, undefined> {
    return this.valid.index < this.symbols.length
      ? { done: false, value: this.symbols[this.index++] }
      : { done: true, value: undefined };
  }

  [Symbol.iterator](): this {
    return this.valid;
  }

  protected get noun(): string {
    return 'block iterator';
  }

  protected describe(): string {
    return `block iterator at ${this.index} of ${this.symbols.length} symbols`;
  }
}

/** The blocks around `innermost`, from itself outward, ending with the function's own. */
export function* enclosingBlocks(innermost: Block | undefined): Generator<Block> {
  for (let block = innermost; block?.die; block = block.superblock) {
    yield block;
    if (block.function) return;
  }
}

/** The function and the inlined calls around `innermost`, from the inside outward. */
export function instancesAround(innermost: Block | undefined): Block[] {
  const instances: Block[] = [];
  for (let block = innermost?.instance; block; block = block.superblock?.instance) instances.push(block);
  return instances;
}
