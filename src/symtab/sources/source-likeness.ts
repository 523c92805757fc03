// Judging by its content whether a file on this machine is one that was compiled.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { At } from '../../dwarf/constants';
import { ignore } from '../../support/errors';
import { isPlainFile } from '../../support/paths';
import type { Symtab } from '../symtab';

/** From worst to best. */
export const enum Likeness {
  /** The functions are not where the debug information has them: it is another file, or has been edited much. */
  unlike,
  /** There is nothing to go by. */
  unknown,
  /** The functions are where the debug information has them. */
  alike,
  /** It has the checksum that the compiler recorded. */
  identical,
}

interface WrittenFunction {
  readonly name: string;
  readonly line: number;
}

const ENOUGH_FUNCTIONS = 20;
/** What a macro or a Rust attribute defines is recorded at a line that need not have its name. */
const MACRO_USE = /\b[A-Z][A-Z\d_]{2,}\b|\w!|#\[/;

export function likenessOf(symtab: Symtab, path: string): Likeness {
  const bytes = contentOf(path);
  if (!bytes) return Likeness.unknown;
  const checksum = symtab.compunit.checksumOf(symtab);
  if (checksum && checksum === createHash('md5').update(bytes).digest('hex')) return Likeness.identical;
  const lines = bytes.toString('utf8').split('\n');
  let [found, missing] = [0, 0];
  for (const { name, line } of functionsIn(symtab)) {
    const text = lines.at(line - 1) ?? '';
    if (text.includes(name)) found++;
    else if (!MACRO_USE.test(text)) missing++;
  }
  if (found + missing === 0) return Likeness.unknown;
  return found >= missing ? Likeness.alike : Likeness.unlike;
}

function contentOf(path: string): Buffer | undefined {
  try {
    return isPlainFile(path) ? readFileSync(path) : undefined;
  } catch (error) {
    ignore(error);
    return undefined;
  }
}

/** A sample of the file's functions whose names appear in the source, which leaves out closures and the like. */
function functionsIn(symtab: Symtab): WrittenFunction[] {
  const { compunit, owner } = symtab;
  const functions: WrittenFunction[] = [];
  const collect = (): void => {
    for (const die of compunit.definitions()) {
      const symbol = owner.symbolOf(die);
      if (symbol.symtab !== symtab || die.holderOf(At.artificial)) continue;
      const name = /^(?!operator|__|_GLOBAL_)\w+/.exec(symbol.identifier)?.[0];
      if (name && symbol.line && functions.push({ name, line: symbol.line }) >= ENOUGH_FUNCTIONS) return;
    }
  };
  compunit.withRecovery(collect, undefined);
  return functions;
}
