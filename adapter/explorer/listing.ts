// A block's machine code as text, under its source lines. syntaxes/disassembly.tmLanguage.json colours it.
import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import {
  type Address,
  type Block,
  hex,
  ignore,
  isNewerThanProgram,
  listingOf,
  printable,
  type Symtab,
} from '../../src/index';

const MNEMONIC_WIDTH = 7;

export function codeSizeOf({ ranges }: Block): bigint {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0n);
}

export function* listingLines(block: Block, pc: Address | undefined): Generator<string> {
  const sources = new Map<Symtab, string[]>();
  const name = block.function?.printName ?? `block at line ${block.line}`;
  yield `; ${printable(name)}, ${codeSizeOf(block)} bytes in ${printable(basename(block.compunit.objfile.filename))}\n`;
  let heading = '';
  for (const { address, text, reference, sal } of listingOf(block)) {
    const { symtab, line = 0 } = sal;
    const place = symtab ? `${printable(basename(symtab.filename))}:${line}` : '';
    if (symtab && place !== heading) {
      if (!sources.has(symtab)) sources.set(symtab, linesOf(symtab));
      const code = sources.get(symtab)?.[line - 1]?.replaceAll('\t', ' ').trim() ?? '';
      yield `\n${`; ${place}  ${printable(code)}`.trimEnd()}\n`;
    }
    heading = place;
    const aligned = text.replace(/^\S+(?= )/, (mnemonic) => mnemonic.padEnd(MNEMONIC_WIDTH));
    yield `${address === pc ? '=>' : '  '} ${hex(address)}  ${aligned}${reference ? `  <${printable(reference)}>` : ''}\n`;
  }
}

/** The lines of a source file. A file that has changed since the build gives none, because they would not match. */
function linesOf(symtab: Symtab): string[] {
  const path = symtab.fullname();
  try {
    return statSync(path).isFile() && !isNewerThanProgram(symtab) ? readFileSync(path, 'utf8').split('\n') : [];
  } catch (error) {
    ignore(error);
    return [];
  }
}
