// A function as it is written, with every copy that the compiler made of it.
import { At, Tag } from '../dwarf/constants';
import type { Die } from '../dwarf/info';
import { rangesOf } from '../dwarf/lists';
import { cached, once, uniqueBy } from '../support/collections';
import type { Block } from '../symtab/block';
import type { CompunitSymtab } from '../symtab/compunit';
import type { SourcePosition } from '../symtab/sal';
import type { DebugSymbol } from '../symtab/symbol';
import { isSameFile, type Symtab } from '../symtab/symtab';

/** One declaration of a variable or a parameter, with its symbol in each copy of the function. */
export interface SourceVariable {
  readonly identifier: string;
  readonly line: number;
  /** How many variables of this name are declared earlier on the same line. */
  readonly ordinal: number;
  readonly owner: SourceFunction;
  readonly symbols: DebugSymbol[];
}

/** A small function in a header may be inlined thousands of times. Variables are looked at in this many copies. */
const MOST_COPIES = 64;

interface Copy {
  readonly compunit: CompunitSymtab;
  readonly die: Die;
}

/** A function in the source text, with its out-of-line and inlined copies. */
export class SourceFunction {
  private readonly outOfLine: Copy[] = [];
  private readonly inlined: Copy[] = [];

  /** @internal */
  constructor(
    /** The symbol of one of its copies. */
    readonly symbol: DebugSymbol,
    readonly line: number,
    private readonly symtab: Symtab,
  ) {}

  /** The copies that can be called: one, or several for a template, a constructor or a specialised clone. */
  readonly bodies = once(() => uniqueBy(blocksOf(this.outOfLine), ({ start }) => start));

  /** Where each inlined copy is called. */
  callSites(): SourcePosition[] {
    return this.inlined.map(({ compunit, die }) => ({
      symtab: compunit.symtabNumbered(die.number(At.call_file)),
      line: die.number(At.call_line),
      column: die.number(At.call_column),
    }));
  }

  /** The copies that `variables` come from. */
  readonly examined = once(() => [...this.bodies(), ...blocksOf(this.inlined.slice(0, MOST_COPIES))]);

  get isWhollyExamined(): boolean {
    return this.inlined.length <= MOST_COPIES;
  }

  /** Whether the compiler generated the function, as it does an implicit constructor. */
  get isImplicit(): boolean {
    return this.symbol.die.holderOf(At.artificial) !== undefined && !this.symbol.identifier.startsWith('operator()');
  }

  readonly variables = once(() => {
    const found = new Map<string, SourceVariable>();
    for (const copy of this.examined()) {
      for (const [symbol, line, ordinal] of this.numbered(copy)) {
        const { identifier } = symbol;
        const make = (): SourceVariable => ({ identifier, line, ordinal, owner: this, symbols: [] });
        cached(found, `${identifier} ${line} ${ordinal}`, make).symbols.push(symbol);
      }
    }
    return [...found.values()];
  });

  /** Whether a function's block, or an inlined call's, is a copy of this. */
  hasCopy(block: Block): boolean {
    return [this.outOfLine, this.inlined].some((copies) => copies.some((copy) => copy.die.is(block.die)));
  }

  /** A variable's symbol in one of the copies. @internal */
  symbolIn(copy: Block, { identifier, line, ordinal }: SourceVariable): DebugSymbol | undefined {
    const isIt = ([symbol, ...place]: [DebugSymbol, number, number]): boolean =>
      symbol.identifier === identifier && place[0] === line && place[1] === ordinal;
    return this.numbered(copy).find(isIt)?.[0];
  }

  /** @internal */
  add(copy: Copy): void {
    (copy.die.tag === Tag.subprogram ? this.outOfLine : this.inlined).push(copy);
  }

  private numbered(copy: Block): [symbol: DebugSymbol, line: number, ordinal: number][] {
    const counts = new Map<string, number>();
    return variablesUnder(copy).flatMap((symbol) => {
      // What a lambda captures is declared by GCC with no line.
      const line = symbol.line ?? this.line;
      if (symbol.line !== undefined && !isSameFile(symbol.symtab, this.symtab)) return [];
      const key = `${symbol.identifier} ${line}`;
      const ordinal = counts.get(key) ?? 0;
      counts.set(key, ordinal + 1);
      return [[symbol, line, ordinal]];
    });
  }
}

/** Adds the copies in one unit to `functions`. It builds no block, so that it is quick for a much-used header. */
export function collectFunctions(symtab: Symtab, functions: Map<string, SourceFunction>): void {
  const { compunit, objfile } = symtab;
  const owners = new Map<DebugSymbol, SourceFunction | undefined>();
  const ownerOf = (symbol: DebugSymbol): SourceFunction | undefined => {
    const placed = symbol.line === undefined ? closureOf(symbol) : symbol;
    const line = placed?.line;
    if (line === undefined || !isSameFile(placed?.symtab, symtab)) return undefined;
    const key = `${line} ${symbol.identifier.replace(/(?<=\w)<.*/, '')}`;
    return cached(functions, key, () => new SourceFunction(symbol, line, symtab));
  };
  const collect = (die: Die, described: Die): void => {
    const symbol = objfile.symbolOf(described);
    if (rangesOf(die).length) cached(owners, symbol, () => ownerOf(symbol))?.add({ compunit, die });
  };
  compunit.withRecovery(() => {
    for (const definition of compunit.definitions()) {
      collect(definition, definition);
      for (const call of definition.descendants(Tag.inlined_subroutine)) collect(call, call.origin ?? call);
    }
  }, undefined);
}

/** GCC gives a lambda no line, but gives one to its class. */
function closureOf({ die, owner }: DebugSymbol): DebugSymbol | undefined {
  const type = die.lineage().at(-1)?.parent;
  return type && die.name?.startsWith('operator()') ? owner.symbolOf(type) : undefined;
}

function blocksOf(copies: readonly Copy[]): Block[] {
  return copies.flatMap(({ compunit, die }) => compunit.withRecovery(() => compunit.blockOf(die), undefined) ?? []);
}

/** The variables of a block and of the lexical blocks in it. */
export function variablesUnder(block: Block): DebugSymbol[] {
  const nested = block.children.filter(({ kind }) => kind === 'lexical');
  return [...block.symbols.filter(({ isObject }) => isObject), ...nested.flatMap(variablesUnder)];
}
