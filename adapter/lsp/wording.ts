// Describes in Markdown what the compiler did. Names from the program go in code spans, so that they stay plain text.
import { basename } from 'node:path';
import { type Block, type Home, type Meaning, printable, type Storage } from '../../src/index';

const HOMES: Record<Home['kind'], string> = {
  stack: 'on the stack',
  register: 'in a register',
  static: 'in static storage',
  'thread-local': 'in thread-local storage, with a copy for each thread',
  indirect: 'in memory, behind a pointer',
  pieces: 'split into pieces',
  constant: 'folded into a constant',
  derived: 'worked out from other values',
  'entry-value': 'recovered from the caller, if it still has the argument',
};

const MOST_HOMES = 5;

/** A code span, fenced by more backticks than the text has in a row. */
export function code(text: string): string {
  const longest = Math.max(0, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const [fence, padding] = ['`'.repeat(longest + 1), longest ? ' ' : ''];
  return fence + padding + printable(text) + padding + fence;
}

export function plural(count: number | bigint, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

/** Rounds to a whole percentage, but never up to 100% or down to 0%. */
export function percent(share: number): string {
  return `${share > 0 && share < 1 ? Math.min(99, Math.max(1, Math.round(share * 100))) : share * 100}%`;
}

export function homesText({ homes }: Storage): string {
  const named = ({ kind, register }: Home): string => (register ? `in register ${code(register)}` : HOMES[kind]);
  if (homes.length === 0) return 'nowhere: it is optimized out';
  if (homes.length === 1) return named(homes[0]);
  const listed = homes.slice(0, MOST_HOMES).map((home) => `${named(home)} (${percent(home.share)})`);
  return [...listed, ...(homes.length > MOST_HOMES ? ['and elsewhere'] : [])].join('; ');
}

export function blockText(block: Block): string {
  if (block.isGlobal) return 'the global block';
  if (block.isStatic) return `the static block of ${code(basename(block.compunit.symtabs[0].filename))}`;
  const lines = block.line === block.endLine ? `line ${block.line}` : `lines ${block.line}–${block.endLine}`;
  if (block.function) return `function ${code(block.function.name)}, ${lines}`;
  let outer = block.superblock;
  while (outer && !outer.function) outer = outer.superblock;
  return `${lines}, within ${code(outer?.function?.name ?? '?')}`;
}

/** A few words on what a declaration hides. */
export function hiddenText(hidden: Meaning): string {
  if (hidden.kind === 'member') return 'a member';
  if (hidden.kind === 'non-local') return hidden.symbol.addrClass === 'thread-local' ? 'a thread-local' : 'a global';
  const { variable, token } = hidden.declaration;
  return variable.symbols[0].isArgument ? 'the parameter' : `line ${token?.line ?? variable.line}`;
}
