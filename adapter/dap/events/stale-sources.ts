// Warning, once for each file, that a source has been edited since the program was built.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { isNewerThanProgram, type Symtab } from '../../../src/index';
import type { Context } from '../context';
import type { Feature } from '../feature';
import { notificationText } from './notification-text';

class Checked {
  private readonly files = new Set<string>();

  constructor(private readonly context: Context) {}

  check(symtab: Symtab | undefined): void {
    if (!symtab || this.files.has(symtab.fullname())) return;
    this.files.add(symtab.fullname());
    if (!isNewerThanProgram(symtab)) return;
    const plain = (path: string): string => notificationText(basename(path));
    const [source, program] = [symtab.filename, symtab.objfile.filename].map(plain);
    this.context.print(
      'important',
      `${source} is newer than ${program}, so its lines may not match; rebuild the program.\n`,
    );
  }
}

/** A file is checked when it gets a breakpoint, or when a frame in it is looked at. */
export function staleSources(owned: Feature['requests']): Feature {
  return {
    requests: {
      setBreakpoints(args: never, context: Context, cancelled: AbortSignal) {
        const body = owned.setBreakpoints(args, context, cancelled);
        for (const { locations } of context.current?.breakpoints ?? [])
          context.state(Checked).check(locations.at(0)?.symtab);
        return body;
      },

      scopes(args: DebugProtocol.ScopesArguments, context: Context, cancelled: AbortSignal) {
        context.state(Checked).check(context.frames.get(args.frameId).findSal().symtab);
        return owned.scopes(args as never, context, cancelled);
      },
    },
  };
}
