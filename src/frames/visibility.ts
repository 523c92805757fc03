// Which of a frame's variables its names mean at the line where it stands.
import { type Block, enclosingBlocks } from '../symtab/block';
import { listedSymbolsOf } from '../symtab/coroutines/coroutine-symbols';
import { importsInEffect, nameDeclaredBy } from '../symtab/lookup/namespaces';
import type { DebugSymbol } from '../symtab/symbol';
import { isSameFile } from '../symtab/symtab';
import { SuspendedFrame } from './coroutines/awaiting-frames';
import type { Frame } from './frame';

export type Visibility = 'visible' | 'shadowed' | 'undeclared';

export interface Local {
  readonly symbol: DebugSymbol;
  readonly block: Block;
  readonly visibility: Visibility;
  /** `name#line`, which means exactly this variable in an expression. */
  readonly tag: string;
}

/** The variables and arguments of the enclosing blocks, innermost block first. */
export function localsOf(frame: Frame): Local[] {
  const taken = new Set<string>();
  const sharingLine = new Map<string, number>();
  // Variables that share a name and a line are numbered from the outermost, so that entering a block changes no tag.
  const blocks = [...enclosingBlocks(frame.block)].reverse();
  const all = blocks.flatMap((block) =>
    listedSymbolsOf(block, frame.block)
      .filter((symbol) => symbol.isObject)
      .map((symbol) => {
        const tag = `${symbol.identifier}#${symbol.line ?? 0}`;
        const count = (sharingLine.get(tag) ?? 0) + 1;
        sharingLine.set(tag, count);
        return { symbol, block, tag: count > 1 ? `${tag}#${count}` : tag };
      }),
  );
  return blocks.toReversed().flatMap((block) => {
    const own = all.filter((local) => local.block === block).reverse();
    const judged = own.map(({ symbol, tag }): Local => {
      if (!isDeclared(symbol, frame)) return { symbol, block, tag, visibility: 'undeclared' };
      const visibility = taken.has(symbol.identifier) ? 'shadowed' : 'visible';
      taken.add(symbol.identifier);
      return { symbol, block, tag, visibility };
    });
    for (const name of namesImportedBy(block, frame)) taken.add(name);
    return judged.reverse();
  });
}

/** What the using-declarations of a block have declared by the frame's line. */
export function namesImportedBy(block: Block, frame: Frame | undefined): string[] {
  const imports = block.imports.length ? importsInEffect(block, frame?.findSal().line) : [];
  return imports.flatMap((entry) => nameDeclaredBy(entry) ?? []);
}

/** DWARF gives a variable its whole block, but the language only the part after its declaration. */
export function isDeclared(symbol: DebugSymbol, frame: Frame): boolean {
  const { block, line } = symbol;
  if (!block.die || !symbol.isObject || symbol.isArgument || line === undefined) return true;
  // In Rust each `let` starts a block, and only once the binding is made.
  if (block.compunit.language === 'rust') return true;
  const { physical } = frame.state;
  const pc = symbol.owner.module.toFileAddress(physical.lookupPc);
  const here = frame.findSal();
  if (here.line === undefined || !isSameFile(here.symtab, symbol.symtab) || line < here.line) return true;
  if (line > here.line) return false;
  // A coroutine that is suspended on this line still waits for the variable's initial value.
  if (physical instanceof SuspendedFrame) return false;
  // On its own line it exists once some of that line has run.
  const rows = block.fileRanges.flatMap(({ start, end }) => block.compunit.lines().between(start, end));
  return symbol.addrClass !== 'computed' || rows.some((row) => row.line === line && row.address < pc);
}
