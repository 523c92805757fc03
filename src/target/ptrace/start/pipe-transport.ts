// Running the helper at the far end of a command such as `ssh HOST`, where nothing of ours is installed.
import { spawn } from 'node:child_process';
import { closeSync, constants, openSync, readFileSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { DebuggerError, ignore } from '../../../support/errors';
import { helperPath, type Transport } from './helper-process';

/** A command that runs a shell command line on another machine, or in a container. */
export interface PipeTransport {
  readonly pipeProgram: string;
  /** One shell command line is added after these. */
  readonly pipeArgs?: readonly string[];
  /** The folder in which the command runs, on this machine. */
  readonly pipeCwd?: string;
  /** Added to the command's environment. */
  readonly pipeEnv?: Readonly<Record<string, string>>;
}

/** Time for the helper to clean up and for the command to end by itself. */
const GRACE_MS = 3000;
const LONGEST_COMPLAINT = 1000;

export function throughPipe({ pipeProgram, pipeArgs = [], pipeCwd, pipeEnv }: PipeTransport): Transport {
  return (requests, replies, closed) =>
    new Promise((resolve, reject) => {
      if (pipeCwd && !statSync(pipeCwd, { throwIfNoEntry: false })?.isDirectory())
        throw new DebuggerError(`${pipeCwd}, given as "pipeCwd", is not a folder.`);
      const helper = readFileSync(helperPath());
      const ends = [openSync(requests, 'r'), openSync(replies, 'w')];
      const child = spawn(pipeProgram, [...pipeArgs, bootstrap(helper.length)], {
        stdio: [...ends, 'pipe'],
        detached: true,
        cwd: pipeCwd || undefined,
        env: { ...process.env, ...pipeEnv },
      });
      for (const end of ends) closeSync(end);
      const upload = new Socket({ fd: openSync(requests, constants.O_WRONLY | constants.O_NONBLOCK), readable: false });
      upload.on('error', ignore).write(helper, () => upload.destroy());

      let complaint = '';
      child.stderr?.on(
        'data',
        (chunk: Buffer) => (complaint = (complaint + chunk.toString()).slice(-LONGEST_COMPLAINT)),
      );
      const fail = (problem: string): void =>
        reject(new DebuggerError(`${pipeProgram}, given as "pipeProgram", ${problem}`));
      child.on('error', ({ message }) => fail(`cannot be run (${message}).`));
      child.on('exit', (code, signal) => {
        // What it printed last may still be on its way.
        setTimeout(
          () => {
            child.stderr?.destroy();
            if (closed.aborted) resolve();
            else
              fail(
                `ended with ${signal ?? `status ${code}`}: ${complaint.trim().replace(/\s*\n\s*/g, '; ') || 'it gave no reason.'}`,
              );
          },
          closed.aborted ? 0 : 50,
        );
      });
      closed.addEventListener('abort', () => {
        upload.destroy();
        setTimeout(() => child.kill(), GRACE_MS).unref();
      });
    });
}

/**
 * The command line that runs on the other machine. It copies the helper from standard input into a private folder, in
 * the first place that lets a file be executed. It holds no text of the user's: paths and arguments go by the protocol.
 */
function bootstrap(size: number): string {
  const script = [
    'umask 077',
    'for base in "${TMPDIR:-/tmp}" /var/tmp /dev/shm "$HOME"; do d=$base/scopewalk-$$',
    'mkdir "$d" 2>/dev/null || continue',
    'trap "rm -rf \\"\\$d\\"" EXIT',
    'trap "exit 1" HUP TERM',
    ': >"$d/h" && chmod 700 "$d/h" && test -x "$d/h" && break',
    'rm -rf "$d"',
    'done',
    `head -c ${size} >"$d/h" && test $(wc -c <"$d/h") -eq ${size} && exec "$d/h" visit "$d"`,
  ];
  // The login shell may be of any kind, and this much they all read alike.
  return `exec sh -c '${script.join('; ')}'`;
}
