// What a program would have inherited from the user's shell, had Node not come between. Before any script runs, Node
// raises its limit on open files, resets its signals, and marks its inherited descriptors close-on-exec. It keeps no
// record of how they were, so they are read from the process that started it.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { basename } from 'node:path';
import { maskInStatus, signalMask } from '../signals';

export interface Inheritance {
  /** The soft limit, or 0 if it is not known. */
  readonly openFiles: bigint;
  readonly ignoredSignals: bigint;
}

const { SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU } = constants.signals;
const SHELL = /^(ba|da|a|z|m?k|fi|t?c)?sh$/;

export function inheritance(): Inheritance {
  let pid = process.ppid;
  while (pid > 1 && hasNodesSettings(pid)) pid = parentOf(pid);
  return { openFiles: BigInt(fileLimitsOf(pid).soft), ignoredSignals: ignoredByChildrenOf(pid) };
}

/** Our descriptors from 3 on that came from our parent. It must be called before we open any file. */
export function inheritedDescriptors(): number[] {
  const [ours, parents] = [descriptorsOf(process.pid), [...descriptorsOf(process.ppid).values()]];
  const targets = [...ours.values()];
  // Node's own are event queues, and pipes of which it holds both ends.
  const isNodes = (target: string): boolean =>
    target.startsWith('anon_inode:') ||
    (target.startsWith('pipe:') &&
      targets.indexOf(target) !== targets.lastIndexOf(target) &&
      !parents.includes(target));
  return [...ours].flatMap(([number, target]) => (number > 2 && !isNodes(target) ? [number] : []));
}

/** It is Node or an editor built on it, or else something that one of those started, such as the shell of `npm run`. */
function hasNodesSettings(pid: number): boolean {
  const { soft, hard } = fileLimitsOf(pid);
  return isNode(pid) || (soft === hard && isNode(parentOf(pid)) && hard === fileLimitsOf(parentOf(pid)).hard);
}

function isNode(pid: number): boolean {
  const path = executableOf(pid);
  return path === process.execPath || /^(node(js)?|electron)$/.test(basename(path));
}

/** A process ignores some signals only for its own sake, and resets those in its children. */
function ignoredByChildrenOf(pid: number): bigint {
  const ignored = maskInStatus(read(pid, 'status'), 'SigIgn');
  if (!SHELL.test(basename(executableOf(pid)))) return ignored & signalMask([SIGHUP]);
  const isInteractive = (ignored & signalMask([SIGTTOU])) !== 0n;
  return ignored & ~signalMask(isInteractive ? [SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU] : [SIGQUIT]);
}

function fileLimitsOf(pid: number): { soft: string; hard: string } {
  const [, soft = '0', hard = ''] = /^Max open files +(\d+) +(\d+)/m.exec(read(pid, 'limits')) ?? [];
  return { soft, hard };
}

function parentOf(pid: number): number {
  return Number(/^PPid:\s*(\d+)/m.exec(read(pid, 'status'))?.[1] ?? 0);
}

function descriptorsOf(pid: number): Map<number, string> {
  const numbers = orElse(() => readdirSync(`/proc/${pid}/fd`), []);
  const targets = numbers.map(
    (name) => [Number(name), orElse(() => readlinkSync(`/proc/${pid}/fd/${name}`), '')] as const,
  );
  return new Map(targets.filter(([, target]) => target));
}

function executableOf(pid: number): string {
  return orElse(() => readlinkSync(`/proc/${pid}/exe`), '');
}

function read(pid: number, name: string): string {
  return orElse(() => readFileSync(`/proc/${pid}/${name}`, 'latin1'), '');
}

/** A process may have ended, or belong to another user. */
function orElse<T>(look: () => T, nothing: T): T {
  try {
    return look();
  } catch {
    return nothing;
  }
}
