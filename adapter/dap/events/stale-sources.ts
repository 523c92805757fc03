// Warns, once for each file, that a source has been edited since the program was built.
import { basename } from 'node:path';
import { isNewerThanProgram, type Symtab } from '../../../src/index';
import type { Context } from '../context';
import { notificationText } from './notification-text';

/** A file is checked when it gets a breakpoint, and when the client asks for the scopes of a frame in it. */
export class StaleSources {
  private readonly checked = new Set<string>();

  constructor(private readonly context: Context) {}

  check(symtab: Symtab | undefined): void {
    if (!symtab || this.checked.has(symtab.fullname())) return;
    this.checked.add(symtab.fullname());
    if (!isNewerThanProgram(symtab)) return;
    const plain = (path: string): string => notificationText(basename(path));
    const [source, program] = [symtab.filename, symtab.objfile.filename].map(plain);
    this.context.print(
      'important',
      `${source} is newer than ${program}, so its lines may not match; rebuild the program.\n`,
    );
  }
}
