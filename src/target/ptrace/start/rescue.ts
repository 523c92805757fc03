// Saving a process that we attached to, if the helper is killed. ../../helper/process/rescue.h says how.
import type { Cursor } from '../../../elf/cursor';
import type { Address } from '../../../support/address';
import { DebuggerError, ignore } from '../../../support/errors';
import { Connection } from '../connection';
import type { Transport } from './helper-process';
import { Request, rest } from '../protocol';

const START_TIMEOUT_MS = 10_000;

/** Records the traps, patches and page protections that the helper has put into the process, in the helper's own encoding. */
export class Rescue {
  private readonly traps = new Map<Address, Buffer>();
  private readonly patches = new Map<Address, Buffer>();
  private pages: Buffer[] = [];

  /** A length of 1 is a trap, and 0 says that no page is protected any more. */
  note(message: Cursor): void {
    const bytes = Buffer.from(rest(message));
    const [address, length] = [bytes.readBigUInt64LE(0), bytes.readBigUInt64LE(8)];
    if (length === 1n) this.traps.set(address, bytes);
    else this.pages = length === 0n ? [] : [...this.pages, bytes];
  }

  forgetTrap(address: Address): void {
    this.traps.delete(address);
  }

  notePatch(trap: Address, patch: Buffer): void {
    this.patches.set(trap, patch);
  }

  forgetPatch(trap: Address): void {
    this.patches.delete(trap);
  }

  /** An `exec` has replaced the memory that held the changes. */
  forgetAll(): void {
    this.traps.clear();
    this.patches.clear();
    this.pages = [];
  }

  /** Starts another helper, which undoes every change and continues the process. Resolves with whether it did. */
  async undo(transport: Transport, pid: number): Promise<boolean> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(transport, AbortSignal.timeout(START_TIMEOUT_MS));
      connection.listener = undefined;
      const changes = Buffer.concat([...this.patches.values(), ...this.traps.values(), ...this.pages]);
      connection.request(Request.rescue, pid, this.patches.size, changes);
      return true;
    } catch (error) {
      if (!(error instanceof DebuggerError)) throw error;
      ignore(error);
      return false;
    } finally {
      await connection?.close();
    }
  }
}
