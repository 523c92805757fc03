// The source lines and the file that a block covers.
import { inRanges } from '../support/address';
import type { Block } from './block';
import { isSameFile, type Symtab } from './symtab';

export interface SourceSpan {
  readonly line?: number;
  readonly endLine?: number;
}

/**
 * The first and last line of a block. DWARF gives a block only addresses, so the lines come from its code and its
 * declarations.
 */
export function spanOf(block: Block): SourceSpan {
  const { symtab, compunit } = block;
  if (!block.die || !symtab) return {};
  const inlined = inlinedCallsIn(block);
  const foreign = inlined.flatMap((call) => call.fileRanges);
  const positions = [
    ...block.fileRanges
      .flatMap(({ start, end }) => compunit.lines().between(start, end))
      .filter(({ address }) => !inRanges(foreign, address))
      .map(({ file, line }) => ({ symtab: compunit.symtabNumbered(file), line })),
    ...inlined.flatMap((call) => call.callSite ?? []),
    ...block.symbols,
  ];
  // Optimised code mixes in lines from elsewhere, so lines outside the enclosing block are ignored.
  const start = block.function?.line;
  const [lowest, highest] = block.function ? [start, Infinity] : [block.superblock?.line, block.superblock?.endLine];
  const lines = positions
    .flatMap((position) => (position.line && isSameFile(position.symtab, symtab) ? [position.line] : []))
    .filter((line) => line >= (lowest ?? 1) && line <= (highest ?? Infinity))
    .sort((a, b) => a - b);
  return { line: start ?? lines.at(0) ?? lowest, endLine: lines.at(-1) ?? lowest };
}

/**
 * The file that a function's code is in, for a function whose entry does not name one, as with `-gline-tables-only`.
 */
export function fileOfCode(instance: Block): Symtab | undefined {
  const { compunit, entry } = instance;
  const inner = inlinedCallsIn(instance).at(0);
  return inner ? inner.callSite?.symtab : compunit.symtabNumbered(compunit.lines().at(entry).at(-1)?.file);
}

/** The calls inlined directly into `block`, or into the lexical blocks in it. */
export function inlinedCallsIn(block: Block): Block[] {
  return block.children.flatMap((child) => (child.kind === 'inlined' ? [child] : inlinedCallsIn(child)));
}
