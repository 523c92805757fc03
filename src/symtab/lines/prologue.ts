// Where a function's prologue ends, which depends on whether the function was optimised.
import { At } from '../../dwarf/constants';
import type { FileAddress } from '../../support/address';
import { inRange } from '../../support/address';
import { cached } from '../../support/collections';
import type { Block } from '../block';

const verdicts = new WeakMap<Block, boolean>();
const prologueEnds = new WeakMap<Block, FileAddress>();

/**
 * Whether the function was optimised. The compiler then says where variables are at every instruction, even in the
 * prologue.
 */
export function isOptimized(body: Block): boolean {
  return cached(verdicts, body, () => showsOptimization(body));
}

function showsOptimization(body: Block): boolean {
  const { producer = '' } = body.compunit;
  const level = [...producer.matchAll(/ -O(\w*)/g)].at(-1)?.[1];
  if (level !== undefined) return level !== '0';
  // Clang records no options, but describes its calls only when it optimises.
  const entry = body.outermost.die;
  if (!producer.startsWith('GNU') && (entry?.has(At.call_all_calls) || entry?.has(At.GNU_all_call_sites))) return true;
  if (producer.includes('clang') && entry && entry.unit.version >= 5) return false;
  return body.outermost.symbols.some(({ die }) => die.has(At.location) && !die.block(At.location));
}

/** The first address in a function at which its arguments can be read. */
export function afterPrologue(body: Block): FileAddress {
  return cached(prologueEnds, body, () => findPrologueEnd(body));
}

function findPrologueEnd(body: Block): FileAddress {
  const { entry } = body;
  const range = body.fileRanges.find((candidate) => inRange(candidate, entry));
  if (body.kind === 'inlined' || !range || body.compunit.language === 'asm') return entry;
  const rows = body.compunit.lines().between(entry, range.end);
  const marked = rows.find((row) => row.endsPrologue);
  // In optimised code the prologue may be on one path only, and a breakpoint past it would miss the others.
  if (isOptimized(body)) return entry;
  if (marked) return marked.address;

  // GCC marks nothing, but starts a new row after the prologue. The stack protector's set-up repeats the first position.
  const [opening] = rows;
  const later = rows.filter((row) => row.address > entry && row.isStatement && row.line > 0);
  const isOpening = (index: number): boolean =>
    opening.column > 0 && later[index].line === opening.line && later[index].column === opening.column;
  return (later.length > 1 && isOpening(0) && !isOpening(1) ? later[1] : later.at(0))?.address ?? entry;
}
