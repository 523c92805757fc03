// A launch whose `program` is a script that prepares something and then replaces itself with the real program.
import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import type { Thread } from '../../frames/thread';
import type { Address } from '../../support/address';
import { unlessRefused } from '../../support/cache';
import { fail } from '../../support/errors';
import { startOfProgram } from '../../symtab/lookup/decode-line';
import type { Objfile } from '../../symtab/objfile';
import type { Sal } from '../../symtab/sal';
import type { TrapSites } from '../breakpoints/trap-sites';
import { viewpointOf } from '../stepping/plan';
import type { Stop, ThreadStop } from '../stop';

/** The kernel reads no more than this of a script's first line. */
const LONGEST_FIRST_LINE = 256;

/** Whether the file starts with `#!`. It throws if the interpreter that follows does not exist. */
export function isScript(path: string): boolean {
  const head = Buffer.alloc(LONGEST_FIRST_LINE);
  unlessRefused(() => {
    if (!statSync(path).isFile()) return;
    const file = openSync(path, 'r');
    readSync(file, head);
    closeSync(file);
  });
  const interpreter = /^#![ \t]*([^ \t\n\0]*)/.exec(head.toString())?.[1];
  if (interpreter === undefined) return false;
  if (interpreter.endsWith('\r')) fail(`The script ${path} has Windows line endings; convert them to LF.`);
  if (interpreter.startsWith('/') && !existsSync(interpreter))
    fail(`The script ${path} needs the interpreter ${interpreter}, which does not exist.`);
  return true;
}

/**
 * Follows the script to the real program. That is taken to be the first one with debug information that the process
 * executes, since a shell, `env` or `taskset` may come between.
 */
export class WrapperScript {
  /** True until the process runs the real program. */
  isRunning = true;
  private wantsMain = false;
  private mains: readonly Sal[] = [];

  constructor(
    readonly path: string,
    private readonly sites: TrapSites,
  ) {}

  /** `resume` lets the process run freely. It stops at the real program's `main`, unless something stops it sooner. */
  async runToMain(resume: () => Promise<Stop>): Promise<Stop> {
    this.wantsMain = true;
    try {
      return await resume();
    } finally {
      this.wantsMain = false;
    }
  }

  onExec(executable: Objfile): void {
    this.mains = [];
    if (!this.isRunning || !executable.debugFilename) return;
    this.isRunning = false;
    if (this.wantsMain) this.mains = startOfProgram(executable);
    for (const { pc } of this.mains) this.sites.offer(pc, this);
  }

  reached(thread: Thread, pc: Address): ThreadStop | undefined {
    const main = this.mains.find((place) => place.pc === pc);
    if (!main) return undefined;
    for (const place of this.mains) this.sites.remove(place.pc, this);
    this.mains = [];
    if (!this.wantsMain) return undefined;
    thread.view(viewpointOf(main));
    return { reason: 'entry', thread };
  }
}
