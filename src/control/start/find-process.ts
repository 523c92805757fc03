// Finds the process to attach to by the program that it runs, or waits for one to start.
import { readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessRefused } from '../../support/cache';
import { fail } from '../../support/errors';
import { resolvePath } from './command';
import type { AttachConfig } from './config';
import type { Hooks } from './session-maker';

/** The kernel tells only privileged processes of an `exec`, so waiting is polling. */
const POLL_MS = 10;
const MOST_LISTED = 10;
const LONGEST_COMMAND_LINE = 80;

/** `program` is a path, or a bare name that matches in any folder. With `waitFor`, only a new process counts. */
export async function findProcess(program: string, config: AttachConfig, hooks: Hooks): Promise<number> {
  const matches = (): number[] =>
    processesThat(program.includes('/') ? runsFile(resolvePath(program, config)) : isNamed(program));
  const running = matches();
  if (config.waitFor) {
    hooks.onWarning?.(`Waiting for ${program} to start.`);
    for (;;) {
      hooks.cancelled?.throwIfAborted();
      const started = matches().find((pid) => !running.includes(pid));
      if (started) return started;
      await sleep(POLL_MS);
    }
  }
  if (running.length === 1) return running[0];
  if (running.length) fail(`Several processes run ${program}: ${listed(running)}; choose one with "pid".`);
  const namesakes = processesThat(isNamed(basename(program)));
  return fail(
    namesakes.length
      ? `No process runs ${program}, though others have its name: ${listed(namesakes)}; choose one with "pid".`
      : `No process runs ${program}; start it first, or set "waitFor".`,
  );
}

function processesThat(test: (pid: number) => boolean): number[] {
  const pids = readdirSync('/proc').map(Number);
  return pids.filter((pid) => pid > 0 && pid !== process.pid && test(pid) && !isCopy(pid));
}

/** A debugger's history keeps frozen copies of a program, which have its file and its command line. */
function isCopy(pid: number): boolean {
  return orEmpty(() => readFileSync(`/proc/${pid}/comm`, 'utf8')) === 'scopewalk-copy\n';
}

/** The file need not exist: it may have been deleted since the process started, or be yet to be built. */
function runsFile(path: string): (pid: number) => boolean {
  const realPath =
    orEmpty(() => realpathSync(path)) ||
    join(
      orEmpty(() => realpathSync(dirname(path))),
      basename(path),
    );
  return (pid) => executableOf(pid) === realPath;
}

/** Another user's process hides its executable but not its command line, and the attach then explains the refusal. */
function isNamed(name: string): (pid: number) => boolean {
  return (pid) => basename(executableOf(pid)) === name || basename(commandLineOf(pid)[0]) === name;
}

function executableOf(pid: number): string {
  return orEmpty(() => readlinkSync(`/proc/${pid}/exe`)).replace(/ \(deleted\)$/, '');
}

function commandLineOf(pid: number): string[] {
  return orEmpty(() => readFileSync(`/proc/${pid}/cmdline`, 'utf8')).split('\0');
}

/** A process may end at any moment, or not be ours to see. */
function orEmpty(read: () => string): string {
  return unlessRefused(read) ?? '';
}

function listed(pids: readonly number[]): string {
  const describe = (pid: number): string =>
    `${pid} (${commandLineOf(pid)
      .join(' ')
      .replace(/\p{Cc}/gu, ' ')
      .trim()
      .slice(0, LONGEST_COMMAND_LINE)})`;
  const more = pids.length > MOST_LISTED ? [`and ${pids.length - MOST_LISTED} more`] : [];
  return [...pids.slice(0, MOST_LISTED).map(describe), ...more].join(', ');
}
