// What a Program needs from whoever opened it.
import type { Address } from '../support/address';
import type { Target } from '../target/target';
import type { ValueAccess } from './value-access';

/** The session or the opened file that a Program belongs to. @internal */
export interface Host {
  /** While a preview is made, a `Recorder` stands in for the target. */
  target: Target;
  readonly values: ValueAccess;
  /** The thread whose thread-local variables are read when no frame is given. */
  selectedThreadId(): number | undefined;
  /** Whether the address is in executable memory, which need not come from a file. */
  isExecutable?(address: Address): boolean;
  close(): Promise<void> | void;
}
