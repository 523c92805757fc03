// The ways into a program: by its file, by starting it, by attaching to it, and by its core file.
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { ElfFile } from '../../elf/elf-file';
import { attempt, fail } from '../../support/errors';
import { checkPlatform } from '../../support/platform';
import { Program, type ProgramOptions } from '../../symtab/program';
import { attachProcess } from '../../target/ptrace/start/attach-process';
import { Connection } from '../../target/ptrace/connection';
import { openCoreFile } from '../../target/core/core-file';
import { CoreProcess } from '../../target/core/core-process';
import { FileTarget } from '../../target/file-target';
import { asChild, type Starter, throughStarter, type Transport } from '../../target/ptrace/start/helper-process';
import { inheritance, inheritedDescriptors } from '../../target/ptrace/start/inheritance';
import { LiveProcess } from '../../target/ptrace/ptrace-process';
import { Module } from '../../target/linker/module';
import { throughPipe } from '../../target/ptrace/start/pipe-transport';
import { LocalFiles } from '../../target/ptrace/process-files';
import { RemoteFiles } from '../../target/ptrace/remote-files';
import { standInFor } from '../../target/ptrace/start/stand-in';
import { startProgram } from '../../target/ptrace/start/start-program';
import { commandFor, openExecutable, resolvePath } from './command';
import { type AttachConfig, checkConfig, type CommonConfig, type LaunchConfig } from './config';
import type { Session } from '../session';
import { type Hooks, SessionMaker } from './session-maker';

/** What a front end adds to a user's configuration. */
export interface LaunchHooks extends Hooks {
  /**
   * Where the program's input and output are. By default its output becomes `output` events, and its input is empty.
   * `inherit` gives it our own. A function is asked to run a command line in a terminal, which the program then uses.
   */
  readonly terminal?: 'inherit' | Starter;
  /** Turns its standard output into `output` events even though it has a terminal. */
  readonly captureOutput?: boolean;
  /**
   * With `terminal: 'inherit'`: this process stands in for the program in the user's shell. The program gets its
   * descriptors and the name in `program`, signals for it go to the program, and job control stops the two together.
   */
  readonly standsIn?: boolean;
}

export interface AttachHooks extends Hooks {
  /** The process is a child that `followForks` has left waiting. */
  readonly isForked?: boolean;
}

/** Reads a program or a library without running it. Addresses are the file's own. */
export function openProgram(path: string, options: ProgramOptions = {}): Promise<Program> {
  return new Promise((resolve) => {
    const elf = openExecutable(resolvePath(path));
    const module = new Module(elf.path, elf, 0n, elf.isProgram ? 'executable' : 'library');
    const program = new Program(
      { target: new FileTarget(module), selectedThreadId: () => undefined, close() {} },
      options,
    );
    program.setModules([module]);
    resolve(program);
  });
}

/** Resolves with the libraries loaded and none of the program's code run; or, with `stopOnEntry`, at `main`. */
export async function launch(settings: LaunchConfig, hooks: LaunchHooks = {}): Promise<Session> {
  checkPlatform();
  const config = checkConfig(settings);
  if (!config.program) fail('Name the program to debug in "program".');
  const maker = new SessionMaker(config, hooks);
  const terminal = config.pipeTransport ? undefined : hooks.terminal;
  if (terminal !== hooks.terminal)
    maker.warn('A program on another machine has no terminal here, so its output is captured.');
  const stream = terminal ? 'inherit' : 'capture';
  const standsIn = terminal === 'inherit' && hooks.standsIn === true;
  const shared = terminal === 'inherit' ? [0, 1, 2, ...(standsIn ? inheritedDescriptors() : [])] : undefined;
  const isOurChild = !config.pipeTransport && typeof terminal !== 'function';
  const command = {
    ...commandFor(config, [stream, hooks.captureOutput ? 'capture' : stream, stream]),
    name: standsIn ? config.program : undefined,
    inheritance: isOurChild ? { ...inheritance(), standsIn } : undefined,
  };
  const executable = config.pipeTransport ? undefined : openRunnable(command.path);
  const transport = typeof terminal === 'function' ? throughStarter(terminal) : asChild(shared);
  const process = await capture(config, transport, maker, executable, (connection) =>
    startProgram(connection, command),
  );
  if (standsIn) standInFor(process);
  // As in `ld.so --list ./app`, the dynamic linker may be asked for a report, and then starts no program to wait for.
  const startsNothing =
    process.moduleList.isStartedByLinker && /^(--(version|help|list|verify).*)?$/.test(command.args[0] ?? '');
  return maker.make(process, {
    before: startsNothing ? undefined : load,
    after: (session) => (config.stopOnEntry ? session.runToMain() : undefined),
  });
}

/** To a running process by `pid`, or to a `coreFile` with its `program`. Resolves with every thread stopped. */
export async function attach(settings: AttachConfig, hooks: AttachHooks = {}): Promise<Session> {
  checkPlatform();
  const config = checkConfig(settings);
  const maker = new SessionMaker(config, hooks);
  if ((config.pid === undefined) === (config.coreFile === undefined))
    fail('Give either "pid" or "coreFile" to attach to.');
  if (config.coreFile !== undefined) return maker.make(await openCore(config, config.coreFile, maker), {});
  const pid = Number(config.pid);
  if (pid === process.pid && !config.pipeTransport) fail(`Process ${pid} is the debugger itself.`);
  const live = await capture(config, asChild(), maker, undefined, (connection) => attachProcess(connection, pid), pid);
  if (hooks.isForked) live.signals.sendSignal(constants.signals.SIGCONT);
  return maker.make(live, {});
}

async function capture(
  config: CommonConfig,
  local: Transport,
  maker: SessionMaker,
  executable: ElfFile | undefined,
  take: (connection: Connection) => number | void,
  attachedPid?: number,
): Promise<LiveProcess> {
  const { pipeTransport } = config;
  const sysroot = config.sysroot && resolvePath(config.sysroot);
  const transport = pipeTransport ? throughPipe(pipeTransport) : local;
  let connection: Connection | undefined;
  try {
    connection = await Connection.open(transport, maker.hooks.cancelled);
    const pid = take(connection) ?? attachedPid!;
    const files = pipeTransport ? new RemoteFiles(connection, sysroot) : new LocalFiles(sysroot, executable);
    const isAttached = attachedPid !== undefined;
    const isRemote = pipeTransport !== undefined;
    return new LiveProcess(connection, { pid, isAttached, isRemote, files, transport }, maker.warn);
  } catch (error) {
    executable?.close();
    if (connection) connection.listener = undefined;
    await connection?.close();
    throw error;
  }
}

function openRunnable(path: string): ElfFile {
  const elf = openExecutable(path);
  const interpreter = attempt(() => elf.interpreter);
  if (elf.isProgram && (!interpreter || existsSync(interpreter))) return elf;
  elf.close();
  return fail(
    elf.isProgram
      ? `${path} needs the dynamic linker ${interpreter}, which does not exist.`
      : `${path} is a shared library, not a program; debug a program that loads it.`,
  );
}

async function openCore(
  { program, sysroot, pipeTransport }: AttachConfig,
  coreFile: string,
  { warn, hooks }: SessionMaker,
): Promise<CoreProcess> {
  if (!program) fail('Name the program that left the core file in "program".');
  if (pipeTransport) fail('A core file is opened on this machine; copy it here, and leave out "pipeTransport".');
  const opened = [openExecutable(resolvePath(program))];
  try {
    opened.push(await openCoreFile(resolvePath(coreFile), hooks.cancelled));
    return new CoreProcess(opened[1], opened[0], sysroot && resolvePath(sysroot), warn);
  } catch (error) {
    for (const file of opened) file.close();
    throw error;
  }
}

/** If the dynamic linker gives up, what it printed is the reason. */
async function load(session: Session): Promise<void> {
  const { filename } = session.program.objfiles[0];
  let printed = '';
  const collect = (_stream: string, text: string): void => void (printed += text);
  session.on('output', collect);
  const stop = await session.control.runToLoaded(session.threads[0]);
  session.off('output', collect);
  const message = printed.replace(`${filename}: `, '').trim();
  if (stop.reason === 'exited')
    fail(`${filename} could not be loaded: ${message || `it ended with status ${stop.exitCode}`}.`);
  if (message) session.program.warn(message);
}
