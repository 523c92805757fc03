import { pathToFileURL } from 'node:url';
import { fail, messageOf, type Warn } from '../support/errors';
import { Program, type ProgramOptions } from '../symtab/program';
import { FileTarget } from '../target/file-target';
import { startAsChild, type Starter } from '../target/helper-process';
import { LiveProcess } from '../target/live-process';
import { Module } from '../target/module';
import { traceCalls } from '../target/trace';
import { checkConfig, commandFor, type LaunchConfig, openExecutable, resolvePath } from './config';
import { Session } from './session';
import { SignalPolicy } from './signals';

/** What a front end adds to a user's configuration. */
export interface LaunchHooks {
  /**
   * Where the program's input and output are. By default its output becomes `output` events, and its input is empty.
   * `inherit` gives it our own. A function is asked to run a command line in a terminal, which the program then uses.
   */
  readonly terminal?: 'inherit' | Starter;
  /** Turns its standard output into `output` events even though it has a terminal. */
  readonly captureOutput?: boolean;
  /** Called before the program first runs, so that no event is missed. */
  readonly onSession?: (session: Session) => void;
  readonly onWarning?: Warn;
  /** Gets the lines of `trace`, which by default go to standard error. */
  readonly onTrace?: (line: string) => void;
}

const TRACED = [
  'run',
  'interrupt',
  'insertTrap',
  'removeTrap',
  'readMemory',
  'writeMemory',
  'readRegister',
  'writeRegister',
  'readThreadLocal',
  'allocate',
  'callFunction',
  'readProc',
  'discardSignal',
  'passSignals',
] as const;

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
  const config = checkConfig(settings);
  const session = await startSession(config, hooks);
  try {
    await load(session);
    hooks.onSession?.(session);
    const [executable] = session.program.objfiles;
    if (!executable.debugFilename)
      session.program.warn(
        `${executable.filename} has no debug information, so it has no lines or variables; rebuild it with -g.`,
      );
    for (const script of config.scripts ?? []) await runScript(resolvePath(script, config), session);
    if (config.stopOnEntry) await session.runToMain();
    return session;
  } catch (error) {
    await session.close();
    throw error;
  }
}

async function startSession(config: LaunchConfig, hooks: LaunchHooks): Promise<Session> {
  const { terminal, captureOutput, onWarning, onTrace } = hooks;
  const signals = new SignalPolicy(config.signals);
  const stream = terminal ? 'inherit' : 'capture';
  const command = commandFor(config, [stream, captureOutput ? 'capture' : stream, stream]);
  const { executable } = command;
  try {
    if (!executable.isProgram)
      fail(`${executable.path} is a shared library, not a program; debug a program that loads it.`);
    let warn = onWarning;
    const process = await LiveProcess.launch(
      command,
      typeof terminal === 'function' ? terminal : startAsChild(terminal === 'inherit'),
      (message) => warn?.(message),
    );
    if (config.trace) traceCalls(process, TRACED, onTrace ?? console.error);
    const { sourceMap, justMyCode = true } = config;
    const debugFileDirectories = config.debugFileDirectories?.map((path) => resolvePath(path, config));
    const session = new Session(process, { sourceMap, debugFileDirectories, justMyCode, signals, onWarning });
    warn = session.program.warn;
    return session;
  } catch (error) {
    executable.close();
    throw error;
  }
}

/** If the dynamic linker gives up, what it printed is the reason. */
async function load(session: Session): Promise<void> {
  const { filename } = session.program.objfiles[0];
  let printed = '';
  const collect = (_stream: string, text: string): void => void (printed += text);
  session.on('output', collect);
  const stop = await session.runToLoaded();
  session.off('output', collect);
  const message = printed.replace(`${filename}: `, '').trim();
  if (stop.reason === 'exited')
    fail(`${filename} could not be loaded: ${message || `it ended with status ${stop.exitCode}`}.`);
  if (message) session.program.warn(message);
}

async function runScript(path: string, session: Session): Promise<void> {
  try {
    const { default: exported } = (await import(pathToFileURL(path).href)) as { default?: { default?: unknown } };
    // A module compiled from `export default` to CommonJS has one more level.
    const main = typeof exported === 'function' ? exported : exported?.default;
    if (typeof main !== 'function') fail('its default export is not a function');
    await (main as (session: Session) => unknown)(session);
  } catch (error) {
    fail(`The script ${path}, given in "scripts", failed: ${messageOf(error).replace(/\.$/, '')}.`);
  }
}
