// Finding a source file among those that an objfile was built from.
import { basename, dirname, isAbsolute } from 'node:path';
import type { Objfile } from './objfile';
import type { Symtab } from './symtab';

/** The file in each unit that uses it. */
export function symtabsNamed(objfile: Objfile, file: string): Symtab[] {
  const name = basename(file);
  if (isForeignTo(objfile, file) || !objfile.debugData()?.mayHaveFile(name)) return [];
  return objfile.compunits
    .filter((compunit) => compunit.mayHaveFile(name))
    .flatMap((compunit) =>
      compunit.symtabs.filter(
        (symtab) => symtab.filename.endsWith(name) && objfile.program.paths.matches(file, symtab.buildPath),
      ),
    );
}

/**
 * Whether a system library can be passed over for a file that the executable seems to be built from. Its name alone
 * does not tell, since glibc too has a `loop.c` and a `main.c`; so its folder's name must be missing from the library.
 */
function isForeignTo(objfile: Objfile, file: string): boolean {
  if (!objfile.isSystem || !objfile.program.objfiles[0].debugData()?.mayHaveFile(basename(file))) return false;
  const parts = isAbsolute(file) ? [basename(file), basename(dirname(file))] : [basename(file)];
  return parts.some((part) => !objfile.debugData()?.mayHavePathWith(part));
}
