// Runs a compiler or Cargo, with no shell in between.
import { spawn } from 'node:child_process';
import { statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { DebuggerError, printable } from '../../../src/index';

/** How compilers, linkers, Meson, CMake and Make report an error. */
const ERROR_LINE = /\b(error|ERROR)\b.*:|undefined reference|^CMake Error|\*\*\* .*Stop\.$/;

export interface BuildHooks {
  print(text: string): void;
  readonly cancelled: AbortSignal;
}

export interface Tool {
  readonly command: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Takes the lines of standard output, which are otherwise printed. */
  readonly onLine?: (line: string) => void;
}

/** Prints the tool's output as it comes, and throws if the tool fails. `subject` names what is built, for the error. */
export async function runTool(
  subject: string,
  { command, args, cwd, env, onLine }: Tool,
  hooks: BuildHooks,
): Promise<void> {
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
    throw new DebuggerError(`${subject} cannot be built in ${cwd}, which is not a folder.`);
  let firstError: string | undefined;
  const print = (line: string): void => {
    if (ERROR_LINE.test(line)) firstError ??= line;
    hooks.print(`${printable(line.replaceAll('\t', '    '))}\n`);
  };
  hooks.print(`${printable([command, ...args].join(' '))}\n`);
  // The tool leads a process group of its own, so that cancelling also ends the compilers that it has started.
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const end = (): void => {
    if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGTERM');
  };
  hooks.cancelled.addEventListener('abort', end);
  process.on('exit', end);
  createInterface(child.stdout).on('line', onLine ?? print);
  createInterface(child.stderr).on('line', print);
  try {
    const status = await new Promise<number | null>((done, failed) => {
      child.on('close', done);
      child.on('error', () =>
        failed(
          new DebuggerError(`${subject} cannot be built, because ${command} is not installed or not on the PATH.`),
        ),
      );
    });
    hooks.cancelled.throwIfAborted();
    const cause = firstError ? printable(firstError).replace(/\.$/, '') : `${command} ended with status ${status}`;
    if (status !== 0) throw new DebuggerError(`${subject} could not be built: ${cause}.`);
  } finally {
    hooks.cancelled.removeEventListener('abort', end);
    process.off('exit', end);
  }
}
