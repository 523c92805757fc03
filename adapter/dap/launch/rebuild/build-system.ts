// What the build systems have in common: each finds the commands that bring one program up to date.
import { execFile } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { BuildHooks, Tool } from '../build-tool';

export interface Wanted {
  /** The program's path as `canonical` gives it. The file may be missing, as it is after a failed link. */
  readonly program: string;
  /** The folder in which the program runs, which is usually the top of the project. */
  readonly cwd: string;
}

/** Gives the commands to run in order, or undefined if this build system does not make the program. */
export type BuildSystem = (wanted: Wanted, hooks: BuildHooks) => Promise<Tool[] | undefined>;

/** Resolves the symbolic links in as much of a folder's path as exists. */
export function canonicalFolder(folder: string): string {
  return existsSync(folder) ? realpathSync(folder) : canonical(folder);
}

/** One spelling for each file. The file's own name is kept, since a symbolic link can itself be a target. */
export function canonical(file: string): string {
  return join(canonicalFolder(dirname(file)), basename(file));
}

/** The folders that hold `path`, nearest first. */
export function foldersAbove(path: string): string[] {
  const folder = dirname(path);
  return folder === path ? [] : [folder, ...foldersAbove(folder)];
}

/** Asks a build tool a question, and shows the user nothing. If the tool cannot be started, the output is empty. */
export function query(
  { command, args, cwd }: Tool,
  { cancelled }: BuildHooks,
): Promise<{ succeeded: boolean; output: string }> {
  // The answers are parsed, so they must not be translated.
  const options = { cwd, env: { ...process.env, LC_ALL: 'C' }, signal: cancelled, maxBuffer: Infinity };
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, options, (error, output) => {
      if (cancelled.aborted) reject(cancelled.reason as Error);
      else resolve({ succeeded: error === null, output });
    });
    child.stdin?.end();
  });
}
