// Rust opens a block for every `let`. A run of them is shown as the one block that the programmer wrote.
import { cached } from '../../support/collections';
import type { Block } from '../../symtab/block';
import { isSameFile } from '../../symtab/symtab';

const heads = new WeakMap<Block, Block>();
const linesByFunction = new WeakMap<Block, number[]>();

/**
 * The first block of the run that `block` is in. Nothing marks where the braces were, but the scope of a `let` lasts
 * until they close. So a block belongs to the run around it, unless a statement of that run comes after it.
 */
export function headOfRun(block: Block): Block {
  if (block.kind !== 'lexical' || block.compunit.language !== 'rust') return block;
  return cached(heads, block, () => {
    const head = headOfRun(block.superblock!);
    const [end, closing] = [block.endLine ?? Infinity, head.endLine ?? 0];
    return linesOf(block.instance!).some((line) => line > end && line < closing) ? block : head;
  });
}

function linesOf(instance: Block): number[] {
  const { compunit, symtab } = instance;
  const find = (): number[] => {
    const rows = instance.fileRanges.flatMap(({ start, end }) => compunit.lines().between(start, end));
    const own = rows.filter(({ file }) => symtab && isSameFile(compunit.symtabNumbered(file), symtab));
    return [...new Set(own.map(({ line }) => line))];
  };
  return cached(linesByFunction, instance, find);
}
