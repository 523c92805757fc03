// The ways into a program: by its file, by starting it, by attaching to it, and by its core file.
// This is the one place that chooses a back end.
import { existsSync } from 'node:fs';
import type { ElfFile } from '../../elf/elf-file';
import { attempt, fail } from '../../support/errors';
import { checkPlatform } from '../../support/platform';
import { Program, type ProgramOptions } from '../../symtab/program';
import { openCore } from '../../target/core';
import { FileTarget } from '../../target/file-target';
import { Module } from '../../target/linker/module';
import type { Process } from '../../target/process';
import { attachWithPtrace, launchWithPtrace, type PtraceOptions, type Starter } from '../../target/ptrace';
import { ProgramValues } from '../../values/program-values';
import { commandFor, openExecutable, resolvePath } from './command';
import { type AttachConfig, checkConfig, type CommonConfig, type LaunchConfig } from './config';
import { findProcess } from './find-process';
import { isScript, WrapperScript } from './wrapper-script';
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
      { target: new FileTarget(module), values: new ProgramValues(), selectedThreadId: () => undefined, close() {} },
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
  const command = {
    ...commandFor(config, [stream, hooks.captureOutput ? 'capture' : stream, stream]),
    name: standsIn ? config.program : undefined,
  };
  const isWrapped = !config.pipeTransport && isScript(command.path);
  const process = await launchWithPtrace(command, {
    ...backEndOptions(config, maker),
    terminal,
    standsIn,
    openExecutable: config.pipeTransport || isWrapped ? undefined : () => openRunnable(command.path),
  });
  return maker.make(process, {
    before(session) {
      if (isWrapped) followScript(session, command.path, config);
      return onlyReports(process, command.args) ? undefined : load(session);
    },
    after: (session) => (config.stopOnEntry ? session.runToMain() : undefined),
  });
}

/**
 * Attaches to a running process by its `pid` or its `program`, or opens a `coreFile` with its `program`. Resolves with
 * every thread stopped.
 */
export async function attach(settings: AttachConfig, hooks: AttachHooks = {}): Promise<Session> {
  checkPlatform();
  const config = checkConfig(settings);
  const maker = new SessionMaker(config, hooks);
  if (config.pid !== undefined && config.coreFile !== undefined) fail('Give either "pid" or "coreFile" to attach to.');
  if (config.coreFile !== undefined) return maker.make(await openCoreOf(config, config.coreFile, maker), {});
  const pid = Number(config.pid ?? (await pidOfProgram(config, hooks)));
  if (pid === process.pid && !config.pipeTransport) fail(`Process ${pid} is the debugger itself.`);
  return maker.make(await attachWithPtrace(pid, { ...backEndOptions(config, maker), isForked: hooks.isForked }), {});
}

function pidOfProgram(config: AttachConfig, hooks: Hooks): Promise<number> {
  if (!config.program) fail('Give either "pid" or "coreFile" to attach to, or the "program" that the process runs.');
  if (config.pipeTransport) fail('A process on another machine is not found by its "program"; give its "pid".');
  return findProcess(config.program, config, hooks);
}

/** If the script starts the program as a child, no breakpoint is ever hit, and the user should learn why. */
function followScript(session: Session, path: string, { program, followForks }: LaunchConfig): void {
  const script = (session.control.script = new WrapperScript(path, session.control.sites));
  session.on('stop', ({ reason }) => {
    if (reason !== 'exited' || !script.isRunning || followForks || !session.breakpoints.length) return;
    session.program.warn(
      `${program} ended without executing a program that has debug information; start the program with "exec", or set "followForks".`,
    );
  });
}

function backEndOptions({ pipeTransport, sysroot, followForks }: CommonConfig, maker: SessionMaker): PtraceOptions {
  const { warn, hooks } = maker;
  return { pipeTransport, sysroot: sysroot && resolvePath(sysroot), followForks, cancelled: hooks.cancelled, warn };
}

/**
 * Whether the program is the dynamic linker, asked for a report as in `ld.so --list ./app`. It then exits without
 * loading a program, which `load` could not tell from a failure to load one.
 */
function onlyReports({ moduleList }: Process, args: readonly string[]): boolean {
  return moduleList.isStartedByLinker && /^(--(version|help|list|verify).*)?$/.test(args[0] ?? '');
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

function openCoreOf(config: AttachConfig, coreFile: string, maker: SessionMaker): Promise<Process> {
  const { program, pipeTransport } = config;
  if (!program) fail('Name the program that left the core file in "program".');
  if (pipeTransport) fail('A core file is opened on this machine; copy it here, and leave out "pipeTransport".');
  return openCore(resolvePath(coreFile), openExecutable(resolvePath(program)), backEndOptions(config, maker));
}

/** Runs until the libraries are loaded. If the dynamic linker gives up, what it printed becomes the error. */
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
