// Finding the helper, and the ways to start it on this machine.
import { execFileSync, spawn, type SpawnOptions, type StdioOptions } from 'node:child_process';
import { accessSync, chmodSync, constants } from 'node:fs';
import { join } from 'node:path';
import { DebuggerError, ignore, messageOf } from '../../../support/errors';

/** Runs a command line somewhere, such as in the editor's terminal. It rejects if the command fails. */
export type Starter = (command: readonly string[]) => Promise<void>;

/**
 * Connects a helper to two named pipes. It settles when the helper has ended, or as soon as nothing more can be known.
 */
export type Transport = (requests: string, replies: string, closed: AbortSignal) => Promise<void>;

/** The helper is built beside the engine's bundle. */
export function helperPath(): string {
  const path = join(__dirname, 'scopewalk-helper');
  try {
    accessSync(path, constants.X_OK);
  } catch (error) {
    ignore(error);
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

/** Starts the helper as our own child. It gets the descriptors of ours that are named, under the same numbers. */
export function asChild(shared?: readonly number[]): Transport {
  return throughStarter(
    ([path, ...args]) =>
      new Promise((resolve, reject) => {
        // In a session of its own it outlives a kill of our whole group, and can still detach from the program.
        const apart: SpawnOptions = { stdio: ['ignore', 'ignore', 'inherit'], detached: true };
        const child = spawn(path, args, shared ? { stdio: sharing(shared) } : apart);
        child.on('error', reject);
        child.on('exit', (code) =>
          code === 0 ? resolve() : reject(new DebuggerError('The ptrace helper ended unexpectedly.')),
        );
      }),
  );
}

function sharing(descriptors: readonly number[]): StdioOptions {
  // Node makes a pipe non-blocking when it first uses it as a stream, for every process that has that pipe. It makes
  // the standard streams blocking again as it starts a child, so their first use has to come before that.
  void [process.stdout, process.stderr];
  const length = Math.max(...descriptors) + 1;
  return Array.from({ length }, (_, number) => (descriptors.includes(number) ? number : 'ignore'));
}
