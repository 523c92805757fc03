// A module's thread-local variables as a table: a row for each variable, and a cell for each thread.
import { DebuggerError, isSystemModule, ownsThreadLocals, printable, threadLocalCopies } from '../../src/index';
import type { Context } from '../dap/context';
import { describeValue } from '../dap/requests/variables';
import type { ArgumentsOf, BodyOf, ThreadLocalRow } from '../protocol';
import { paced } from './pace';

export function threadLocalModules(_: object, { stopped }: Context): BodyOf<'scopewalk/threadLocalModules'> {
  const [thread] = stopped.threads;
  const owners = stopped.program.objfiles.filter((objfile) => ownsThreadLocals(objfile, thread));
  return { modules: owners.map((objfile) => ({ path: objfile.filename, isSystem: isSystemModule(objfile) })) };
}

export async function threadLocals(
  { module }: ArgumentsOf<'scopewalk/threadLocals'>,
  context: Context,
  cancelled: AbortSignal,
): Promise<BodyOf<'scopewalk/threadLocals'>> {
  const objfile = context.stopped.program.objfiles.find(({ filename }) => filename === module);
  if (!objfile) throw new DebuggerError(`The module ${module} is not loaded.`);
  const rows = new Map<string, ThreadLocalRow>();
  const { lastStop, threads } = context.stopped;
  await paced(threads, cancelled, (thread) => {
    if (context.stopped.lastStop !== lastStop)
      throw new DebuggerError('The program ran on while its threads were read.');
    const frameId = context.frames.add(thread.newestFrame);
    for (const { variable, isAllocated } of threadLocalCopies(objfile, thread)) {
      const described = describeValue(variable, thread.newestFrame, context, { hex: context.client.prefersHex });
      const row = rows.get(variable.name) ?? { name: printable(variable.name), type: described.type ?? '', cells: [] };
      const { value, variablesReference, indexedVariables } = described;
      const threadName = printable(thread.name ?? 'thread');
      const subject = variable.expression === undefined ? undefined : { expression: variable.expression, frameId };
      row.cells.push({
        threadId: thread.id,
        threadName,
        value,
        isAllocated,
        variablesReference,
        indexedVariables,
        subject,
      });
      rows.set(variable.name, row);
    }
  });
  return { rows: [...rows.values()] };
}
