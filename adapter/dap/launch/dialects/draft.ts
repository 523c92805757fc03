// A configuration while it is being translated. Each foreign key and each debugger command writes its meaning into it.
import { DebuggerError } from '../../../../src/index';
import { isTable, type StartRequest, type Written } from '../written';

export class Draft {
  /** The keys and commands that have no effect here, and that do not change what runs. */
  readonly ignored: string[] = [];
  readonly notes: string[] = [];

  constructor(
    public request: StartRequest,
    readonly keys: Record<string, unknown>,
  ) {}

  /** Sets a key unless it is set already. Two objects are merged, and the entries that were there first stay. */
  suggest(key: string, value: unknown): void {
    if (value !== undefined) this.keys[key] = merged(value, this.keys[key]);
  }

  /** Sets a key, whatever it was. Two objects are merged, and the new entries win. */
  impose(key: string, value: unknown): void {
    this.keys[key] = merged(this.keys[key], value);
  }
}

function merged(weaker: unknown, stronger: unknown): unknown {
  return isTable(weaker) && isTable(stronger) ? ({ ...weaker, ...stronger } satisfies Written) : (stronger ?? weaker);
}

export const USE_PIPE_TRANSPORT = 'to debug on another machine or in a container, use "pipeTransport"';

/** Refuses a configuration that would run something else, or somewhere else, if `subject` were ignored. */
export function refuse(subject: string, problem: string, advice: string): never {
  throw new DebuggerError(`${subject} ${problem}; ${advice}.`);
}
