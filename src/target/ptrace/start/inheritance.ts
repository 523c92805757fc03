// What a program would have inherited from the user's shell, had Node not come between. Before any script runs, Node
// raises its limit on open files, resets its signals, and marks its inherited descriptors close-on-exec. It keeps no
// record of how they were, so they are read from the process that started it.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { basename } from 'node:path';
import { unlessRefused } from '../../../support/cache';
import { fieldInStatus, maskInStatus } from '../files/proc-status';
import { signalMask } from '../signals';

export interface Inheritance {
  /** The soft limit, or 0 if it is not known. */
  readonly openFiles: bigint;
  readonly ignoredSignals: bigint;
}

/** What `/proc` says about one of the processes that we descend from. */
interface Ancestor {
  readonly pid: number;
  readonly executable: string;
  readonly status: string;
  readonly softFileLimit: string;
  readonly hardFileLimit: string;
}

const { SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU } = constants.signals;
const SHELL = /^(ba|da|a|z|m?k|fi|t?c)?sh$/;

/** Reads the settings from the nearest ancestor whose own have not been changed by Node. */
export function inheritance(): Inheritance {
  let ancestor = ancestorOf(process.ppid);
  while (ancestor.pid > 1) {
    const parent = ancestorOf(Number(fieldInStatus(ancestor.status, 'PPid') ?? 0));
    if (!hasNodesSettings(ancestor, parent)) break;
    ancestor = parent;
  }
  return { openFiles: BigInt(ancestor.softFileLimit), ignoredSignals: ignoredByChildrenOf(ancestor) };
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

/**
 * Whether a process is Node or an editor built on it, or has inherited the raised limit from such a parent, as the
 * shell of `npm run` has.
 */
function hasNodesSettings(ancestor: Ancestor, parent: Ancestor): boolean {
  const { softFileLimit: soft, hardFileLimit: hard } = ancestor;
  return isNode(ancestor) || (soft === hard && isNode(parent) && hard === parent.hardFileLimit);
}

function isNode({ executable }: Ancestor): boolean {
  return executable === process.execPath || /^(node(js)?|electron)$/.test(basename(executable));
}

/** A process ignores some signals only for its own sake, and resets those in its children. */
function ignoredByChildrenOf({ status, executable }: Ancestor): bigint {
  const ignored = maskInStatus(status, 'SigIgn');
  if (!SHELL.test(basename(executable))) return ignored & signalMask([SIGHUP]);
  const isInteractive = (ignored & signalMask([SIGTTOU])) !== 0n;
  return ignored & ~signalMask(isInteractive ? [SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU] : [SIGQUIT]);
}

/** The process may have ended, or belong to another user. What cannot be read is then empty. */
function ancestorOf(pid: number): Ancestor {
  const read = (name: string): string => unlessRefused(() => readFileSync(`/proc/${pid}/${name}`, 'latin1')) ?? '';
  const [, softFileLimit = '0', hardFileLimit = ''] = /^Max open files +(\d+) +(\d+)/m.exec(read('limits')) ?? [];
  return { pid, executable: readLink(pid, 'exe'), status: read('status'), softFileLimit, hardFileLimit };
}

function descriptorsOf(pid: number): Map<number, string> {
  const numbers = unlessRefused(() => readdirSync(`/proc/${pid}/fd`)) ?? [];
  const targets = numbers.map((name) => [Number(name), readLink(pid, `fd/${name}`)] as const);
  return new Map(targets.filter(([, target]) => target));
}

function readLink(pid: number, name: string): string {
  return unlessRefused(() => readlinkSync(`/proc/${pid}/${name}`)) ?? '';
}
