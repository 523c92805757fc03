import { execFileSync, spawn } from 'node:child_process';
import { accessSync, chmodSync, constants } from 'node:fs';
import { join } from 'node:path';
import { DebuggerError, messageOf } from '../support/errors';

/** Runs a command line somewhere, such as in the editor's terminal. It rejects if the command fails. */
export type Starter = (command: readonly string[]) => Promise<void>;

/** Connects a helper to two named pipes. It settles when the helper has ended, or as soon as nothing more can be known. */
export type Transport = (requests: string, replies: string, closed: AbortSignal) => Promise<void>;

/** The helper is built beside the engine's bundle. */
export function helperPath(): string {
  const path = join(__dirname, 'scopewalk-helper');
  try {
    accessSync(path, constants.X_OK);
  } catch {
    restorePermission(path);
  }
  return path;
}

/** Some ways of unpacking an extension drop the permission to execute. */
function restorePermission(path: string): void {
  try {
    chmodSync(path, 0o755);
  } catch (error) {
    throw new DebuggerError(`The ptrace helper ${path} cannot be run (${messageOf(error)}); reinstall Scopewalk.`);
  }
}

export function makePipes(requests: string, replies: string): void {
  execFileSync(helperPath(), ['pipes', requests, replies], { stdio: 'ignore' });
}

/** Starts the helper in a terminal, or wherever `start` runs a command line. */
export function throughStarter(start: Starter): Transport {
  return (requests, replies) => start([helperPath(), 'serve', requests, replies]);
}

/** Starts the helper as our own child. */
export function asChild(sharesOurStreams: boolean): Transport {
  return throughStarter(
    ([path, ...args]) =>
      new Promise((resolve, reject) => {
        // In a session of its own it outlives a kill of our whole group, and can still let go of the program.
        const child = spawn(
          path,
          args,
          sharesOurStreams ? { stdio: 'inherit' } : { stdio: ['ignore', 'ignore', 'inherit'], detached: true },
        );
        child.on('error', reject);
        child.on('exit', (code) =>
          code === 0 ? resolve() : reject(new DebuggerError('The ptrace helper ended unexpectedly.')),
        );
      }),
  );
}
