// The ptrace back end, which drives a process through the C helper. Other folders may import only this file of it.
import { constants } from 'node:os';
import type { ElfFile } from '../../elf/elf-file';
import type { Warn } from '../../support/errors';
import type { RunnableProcess } from '../runnable-process';
import { Connection } from './connection';
import { LocalFiles } from './files/process-files';
import { Request } from './protocol';
import { PtraceProcess } from './ptrace-process';
import { RemoteFiles } from './files/remote-files';
import { attachProcess } from './start/attach-process';
import { asChild, type Starter, throughStarter, type Transport } from './start/helper-process';
import { inheritance, inheritedDescriptors } from './start/inheritance';
import { type PipeTransport, throughPipe } from './start/pipe-transport';
import { standInFor } from './start/stand-in';
import { type Command, startProgram } from './start/start-program';

export type { Starter } from './start/helper-process';
export type { PipeTransport } from './start/pipe-transport';
export type { Command, Stream } from './start/start-program';

export interface PtraceOptions {
  /** Runs the helper, and so the program, on another machine. */
  readonly pipeTransport?: PipeTransport;
  readonly sysroot?: string;
  readonly followForks?: boolean;
  /** Gives up waiting for the helper to start. */
  readonly cancelled?: AbortSignal;
  readonly warn: Warn;
}

export interface LaunchOptions extends PtraceOptions {
  /** Whose terminal the helper gets: ours, or the one in which this function runs it. */
  readonly terminal?: 'inherit' | Starter;
  /** Whether our process stands in for the program in the user's shell. It needs `terminal: 'inherit'`. */
  readonly standsIn: boolean;
  /** Opens the local file of the program, under the user's own name for it. A program on another machine has none. */
  readonly openExecutable?: () => ElfFile;
}

/** Resolves with the program stopped before its first instruction. */
export async function launchWithPtrace(command: Command, options: LaunchOptions): Promise<RunnableProcess> {
  const { terminal, standsIn, pipeTransport } = options;
  // This comes before the executable is opened, whose descriptor would look like an inherited one.
  const shared = terminal === 'inherit' ? [0, 1, 2, ...(standsIn ? inheritedDescriptors() : [])] : undefined;
  const isOurChild = !pipeTransport && typeof terminal !== 'function';
  const inherited = isOurChild ? { ...inheritance(), standsIn } : undefined;
  const process = await takeControl(options, {
    localTransport: typeof terminal === 'function' ? throughStarter(terminal) : asChild(shared),
    isAttached: false,
    executable: options.openExecutable?.(),
    begin: (connection) => startProgram(connection, command, inherited),
  });
  if (standsIn) standInFor(process);
  return process;
}

/** Resolves with all threads stopped. `isForked` says that another helper has left the process waiting in SIGSTOP. */
export async function attachWithPtrace(
  pid: number,
  options: PtraceOptions & { readonly isForked?: boolean },
): Promise<RunnableProcess> {
  const begin = (connection: Connection): number => {
    attachProcess(connection, pid);
    return pid;
  };
  const process = await takeControl(options, { localTransport: asChild(), isAttached: true, begin });
  if (options.isForked) process.signals.send(constants.signals.SIGCONT);
  return process;
}

interface Beginning {
  /** Starts the helper, unless there is a `pipeTransport`. */
  readonly localTransport: Transport;
  readonly isAttached: boolean;
  readonly executable?: ElfFile;
  /** Has the helper launch or attach, and returns the process id. */
  readonly begin: (connection: Connection) => number;
}

async function takeControl(
  { pipeTransport, sysroot, followForks, cancelled, warn }: PtraceOptions,
  { localTransport, isAttached, executable, begin }: Beginning,
): Promise<PtraceProcess> {
  const transport = pipeTransport ? throughPipe(pipeTransport) : localTransport;
  const isRemote = pipeTransport !== undefined;
  let connection: Connection | undefined;
  try {
    connection = await Connection.open(transport, cancelled);
    const pid = begin(connection);
    if (followForks) connection.post(Request.followForks);
    const files = isRemote ? new RemoteFiles(connection, sysroot) : new LocalFiles(sysroot, executable);
    return new PtraceProcess(connection, { pid, isAttached, isRemote, files, transport }, warn);
  } catch (error) {
    executable?.close();
    if (connection) connection.listener = undefined;
    await connection?.close();
    throw error;
  }
}
