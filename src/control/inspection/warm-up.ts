// Reads ahead what the stacks of threads will need, while the program is still running.
import { attempt } from '../../support/errors';
import { whenReady } from '../../support/not-ready';
import type { Objfile } from '../../symtab/objfile';
import type { Program } from '../../symtab/program';

const C_LIBRARY = /\/libc[.-][^/]*$/;
/** The code at the bottom of a thread's stack is in the same compilation units as these. */
const NEIGHBOURS = ['pthread_create', 'clone'];

/** The stack of every thread but the first starts in the C library, whose debug information is large and compressed. */
export async function prepareThreadStacks({ objfiles }: Program): Promise<void> {
  const library = objfiles.find(({ isSystem, filename }) => isSystem && C_LIBRARY.test(filename));
  await attempt(() => library?.debugData()?.prepareFrames());
  for (const name of NEIGHBOURS) await whenReady(() => library?.isValid() && readAround(library, name));
}

function readAround(library: Objfile, name: string): void {
  const address = library.module.symbol(name)?.address;
  if (address === undefined) return;
  library.blockAt(address);
  library.lineAt(address);
  library.elfSymbolAt(address);
  library.frameRulesAt(address);
}
