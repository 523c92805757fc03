// Has the helper launch a program, and explains a launch that fails.
import { DebuggerError } from '../../../support/errors';
import { type Connection, HelperFailure } from '../connection';
import type { Inheritance } from './inheritance';
import { Request, StreamMode } from '../protocol';

/** `capture` turns output into events, and gives empty input. `inherit` shares the helper's own stream. */
export type Stream = 'capture' | 'inherit' | { readonly file: string; readonly appends?: boolean };

export interface Command {
  readonly path: string;
  /** What the program gets as `argv[0]`, if not its path. */
  readonly name?: string;
  readonly args: readonly string[];
  readonly cwd: string;
  /** Null removes a variable. */
  readonly env: Readonly<Record<string, string | null>>;
  /** Whether `env` changes the helper's own environment, or is the whole of it. */
  readonly amendsEnv: boolean;
  readonly streams: readonly Stream[];
}

/**
 * Leaves the program stopped before its first instruction, and returns its process id. Only a helper that is our own
 * child needs `inheritance`. Any other has inherited the settings from its own shell.
 */
export function startProgram(
  connection: Connection,
  command: Command,
  inheritance: (Inheritance & { readonly standsIn: boolean }) | undefined,
): number {
  const { path, name = path, args, cwd, env, amendsEnv, streams } = command;
  if (inheritance)
    connection.post(Request.inherit, inheritance.openFiles, inheritance.ignoredSignals, Number(inheritance.standsIn));
  const variables = Object.entries(env).map(([key, value]) => (value === null ? key : `${key}=${value}`));
  const streamFields = streams.flatMap((stream) =>
    typeof stream === 'object'
      ? [Buffer.of(stream.appends ? StreamMode.append : StreamMode.file), stream.file]
      : [Buffer.of(stream === 'inherit' ? StreamMode.inherit : StreamMode.capture), ''],
  );
  try {
    return connection
      .request(Request.launch, path, cwd, [name, ...args], variables, Number(amendsEnv), ...streamFields)
      .u32();
  } catch (error) {
    throw error instanceof HelperFailure ? new DebuggerError(explain(error, command)) : error;
  }
}

function explain({ step, code, reason }: HelperFailure, { path, cwd, streams }: Command): string {
  const stream = streams[['stdin', 'stdout', 'stderr'].indexOf(step)] as Stream | undefined;
  if (typeof stream === 'object') return `The file ${stream.file}, given in "stdio", cannot be opened: ${reason}.`;
  if (step === 'cwd') return `The folder ${cwd}, given as "cwd", cannot be entered: ${reason}.`;
  if (step === 'ptrace') {
    const cures =
      'in a container add the SYS_PTRACE capability, and elsewhere check kernel.yama.ptrace_scope and that nothing else traces Scopewalk';
    return `${path} cannot be debugged because the system refuses ptrace (${reason}); ${cures}.`;
  }
  if (step === 'exec' && code === 'EACCES') return `${path} is not executable; allow it with chmod +x.`;
  if (step === 'exec' && code === 'ENOENT')
    return `${path} cannot be started: it, or the dynamic linker that it names, does not exist.`;
  return `${path} cannot be started: ${reason}.`;
}
