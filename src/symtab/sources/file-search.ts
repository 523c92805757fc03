// Finding a source file among those that an objfile was built from.
import { basename, dirname, isAbsolute } from 'node:path';
import { uniqueBy } from '../../support/collections';
import type { Objfile } from '../objfile';
import { identityOf, ownFirst } from './source-match';
import { type Symtab, symtabsCalled } from '../symtab';

const MOST_LISTED = 8;

/** The symtab of a source file in each unit that uses it. */
export function symtabsNamed(objfile: Objfile, file: string): Symtab[] {
  if (isForeignTo(objfile, file)) return [];
  return symtabsCalled(objfile, basename(file)).filter((symtab) => objfile.program.paths.matches(file, symtab));
}

/**
 * Whether a system library can be skipped when looking for a file that the executable seems to be built from. The
 * file's name is not enough, since glibc too has a `loop.c` and a `main.c`. So the library is also skipped if it never
 * mentions the name of the file's folder.
 */
function isForeignTo(objfile: Objfile, file: string): boolean {
  if (!objfile.isSystem || !objfile.program.objfiles[0].debugData()?.mayHaveFile(basename(file))) return false;
  const parts = isAbsolute(file) ? [basename(file), basename(dirname(file))] : [basename(file)];
  return parts.some((part) => !objfile.debugData()?.mayHavePathWith(part));
}

/** Says which paths the program has for a file name, when none of them is `file`. */
export function explainNamesakes(namesakes: readonly Symtab[], file: string): string {
  const paths = [...new Set(ownFirst(uniqueBy(namesakes, identityOf)).map(describePath))];
  const rest = paths.length > MOST_LISTED ? [`${paths.length - MOST_LISTED} more`] : [];
  const list = new Intl.ListFormat('en-GB').format([...paths.slice(0, MOST_LISTED), ...rest]);
  const which = paths.length > 1 ? 'one of those' : 'that';
  return `The program was built from ${list}, not from ${file}; if ${which} is the same file, map its folder with "sourceMap".`;
}

function describePath(symtab: Symtab): string {
  const [recorded, local] = [symtab.buildPath, symtab.fullname()];
  return isAbsolute(local) && local !== recorded ? `${recorded} (here ${local})` : recorded;
}
