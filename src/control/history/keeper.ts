// Decides which stops are kept, and follows what becomes of their checkpoints.
import type { Warn } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';
import type { Checkpoint, CheckpointListener, CheckpointLoss, Checkpoints } from '../../target/checkpoint';
import type { KeptStop } from './kept-stop';

/** The `history` key of a configuration. */
export type HistorySetting = boolean | { readonly stops?: number; readonly megabytes?: number };

const DEFAULTS = { stops: 100, megabytes: 1024 };
/** Where a checkpoint costs more than this, stops are left out until the average costs less. */
const DEAREST_MS = 30;

/** What a Keeper needs from its session. */
export interface KeeperHost {
  readonly warn: Warn;
  /** The list has changed other than by a stop. */
  changed(): void;
}

export class Keeper implements CheckpointListener {
  /** The earlier stops, oldest first. */
  kept: KeptStop[] = [];
  /** A sentence about why no stops are kept, if none are. */
  off?: string;
  private readonly limits: typeof DEFAULTS;
  /** Unloaded objfiles whose files stay open, because a kept stop has them. */
  private readonly retired = new Set<Objfile>();
  private costMs = 0;
  private skipped = 0;
  /** Program.warn repeats no message, but this one has a figure that varies. */
  private hasSaidThinned = false;

  constructor(
    private readonly checkpoints: Checkpoints | undefined,
    setting: HistorySetting,
    private readonly host: KeeperHost,
  ) {
    const { stops = DEFAULTS.stops, megabytes = DEFAULTS.megabytes } = typeof setting === 'object' ? setting : {};
    this.limits = { stops, megabytes };
    if (!setting) this.off = 'History is off; set "history" to true to keep earlier stops.';
    else if (checkpoints) checkpoints.listener = this;
    else this.turnOff('this target cannot make copies of the program');
  }

  /** Whether the next stop is to be kept. Asking counts a stop that is not. */
  wantsNext(): boolean {
    if (this.off || ++this.skipped < this.costMs / DEAREST_MS) return false;
    this.skipped = 0;
    return true;
  }

  /** Freezes the program as it is now, as the checkpoint of `stop`. */
  keep(stop: KeptStop): void {
    const { stops, megabytes } = this.limits;
    stop.checkpoint = this.checkpoints?.take({ count: stops, bytes: Math.floor(megabytes * 2 ** 20) });
    this.kept.push(stop);
  }

  /** Releases a stop that has turned out not to be in the past. */
  withdraw(stop: KeptStop): void {
    stop.checkpoint?.release();
    this.forget((other) => other === stop);
  }

  /** Takes an objfile that has been unloaded, and closes it once no kept stop has it. */
  retire(objfile: Objfile): void {
    if (this.kept.some(({ objfiles }) => objfiles.includes(objfile))) this.retired.add(objfile);
    else objfile.close();
  }

  /** The checkpoints have gone with the process. */
  forgetAll(): void {
    this.forget(() => true);
  }

  /** Closes the retired objfiles that neither a kept stop nor `shown` has. */
  closeRetired(shown?: KeptStop): void {
    for (const objfile of this.retired) {
      if ([...this.kept, ...(shown ? [shown] : [])].some(({ objfiles }) => objfiles.includes(objfile))) continue;
      this.retired.delete(objfile);
      objfile.close();
    }
  }

  lost(checkpoint: Checkpoint, loss: CheckpointLoss): void {
    if (loss.kind === 'final') this.turnOff(loss.because);
    if (loss.kind === 'too-large') {
      this.host.warn(
        `Earlier stops have been dropped, because they held more memory than is free or than the ${this.limits.megabytes} "megabytes" of "history".`,
      );
    }
    this.forget((stop) => loss.kind === 'final' || stop.checkpoint === checkpoint);
  }

  taken(milliseconds: number): void {
    this.costMs = milliseconds;
    if (milliseconds <= DEAREST_MS || this.hasSaidThinned) return;
    this.hasSaidThinned = true;
    const gap = Math.ceil(milliseconds / DEAREST_MS);
    this.host.warn(
      `Keeping a stop of this program takes ${Math.round(milliseconds)} ms, so history keeps fewer stops: one in ${gap}. Set "history" to false to keep none.`,
    );
  }

  private turnOff(because: string): void {
    this.off = `History is off, because ${because}.`;
    this.host.warn(this.off);
  }

  private forget(isGone: (stop: KeptStop) => boolean): void {
    this.kept = this.kept.filter((stop) => !isGone(stop));
    this.host.changed();
  }
}
