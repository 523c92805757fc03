// The entries of a session's history.
import type { Frame } from '../../frames/frame';
import type { Checkpoint } from '../../target/checkpoint';
import { attempt } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';
import { firstUserFrame } from '../stepping/user-code';
import type { ThreadStop } from '../stop';
import type { ThreadListState } from '../thread-list';

/** A stop that can be shown: an earlier one, or the present. */
export class KeptStop {
  /** The name of the function that the thread stopped in. */
  readonly function: string;
  /** The local path of the source file, and the line. Undefined for code without debug information. */
  readonly position?: { readonly file: string; readonly line: number };
  /** Undefined for the present. @internal */
  checkpoint?: Checkpoint;

  /** @internal */
  constructor(
    /** It counts the session's stops from 1, including those that were not kept. */
    readonly id: number,
    readonly stop: ThreadStop,
    /** @internal */ readonly objfiles: readonly Objfile[],
    /** @internal */ public threads: ThreadListState,
    /** Set if a log point kept it with `{@keep}`, and the program did not halt. */
    readonly logMessage?: string,
  ) {
    const frame = attempt(() => presentedFrame(stop) ?? stop.thread.newestFrame);
    const { symtab, line } = attempt(() => frame?.findSal()) ?? {};
    this.function = attempt(() => frame?.name) ?? 'an unknown function';
    this.position = symtab && line !== undefined ? { file: symtab.fullname(), line } : undefined;
  }

  toString(): string {
    const at = this.position ? ` at ${this.position.file}:${this.position.line}` : '';
    return `stop ${this.id} (${this.logMessage === undefined ? this.stop.reason : 'log'}) in ${this.function}${at}`;
  }
}

/** A crash or an exception is often deep in a library, and is shown at the user's own code. @internal */
export function presentedFrame({ reason, thread }: ThreadStop): Frame | undefined {
  return reason === 'signal' || reason === 'exception' ? attempt(() => firstUserFrame(thread)) : undefined;
}
