// Decides which stops are kept, and follows what becomes of their checkpoints.
import type { Warn } from '../../support/errors';
import type { Objfile } from '../../symtab/objfile';
import type { Checkpoint, CheckpointListener, CheckpointLoss, Checkpoints } from '../../target/checkpoint';
import type { Target } from '../../target/target';
import type { KeptStop } from './kept-stop';

/** The `history` key of a configuration. */
export type HistorySetting = boolean | { readonly stops?: number; readonly megabytes?: number };

const DEFAULTS = { stops: 100, megabytes: 1024 };
/** Where a checkpoint costs more than this, stops are left out until the average costs less. */
const DEAREST_MS = 30;

/** A checkpoint that costs less than this is taken while the user looks at the stop, so that no step waits for it. */
const CHEAP_MS = 2;

/** What a Keeper needs from its session. */
export interface KeeperHost {
  readonly process: Target;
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
  /**
   * The newest checkpoint. It serves until the program runs or is changed: when it was taken ahead, and for stops of
   * several threads that happened at the same moment.
   */
  private latest?: { readonly checkpoint: Checkpoint; readonly generation: number };
  /** The checkpoints of stops that have fallen off the list. Freeing them waits until the program has stopped again. */
  private fallen: Checkpoint[] = [];
  /** Undefined until the first checkpoint. */
  private costMs?: number;
  private skipped = 0;
  /** `warn` repeats no message, but this one has a figure that varies. */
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
    if (this.off || ++this.skipped < (this.costMs ?? 0) / DEAREST_MS) return false;
    this.skipped = 0;
    return true;
  }

  /** The program has come to a stop that is shown. */
  prepare(): void {
    for (const checkpoint of this.fallen.splice(0)) this.releaseIfUnused(checkpoint);
    const isCheap = !this.off && this.costMs !== undefined && this.costMs < CHEAP_MS;
    if (isCheap) this.checkpointOfNow(this.limits.stops + 1);
  }

  /** Freezes the program as it is now, as the checkpoint of `stop`. */
  keep(stop: KeptStop): void {
    const { stops } = this.limits;
    stop.checkpoint = this.checkpointOfNow(stops);
    // Other threads run on during a log point, and the generation does not count what they change.
    if (stop.logMessage !== undefined) this.latest = undefined;
    this.kept.push(stop);
    const oldest = this.kept.length > stops ? this.kept.shift()?.checkpoint : undefined;
    if (oldest) this.fallen.push(oldest);
  }

  /** Takes back a stop that has turned out not to be in the past. */
  withdraw(stop: KeptStop): void {
    this.forget((other) => other === stop);
  }

  /** Takes an objfile that has been unloaded, and closes it once no kept stop has it. */
  retire(objfile: Objfile): void {
    if (this.kept.some(({ objfiles }) => objfiles.includes(objfile))) this.retired.add(objfile);
    else objfile.close();
  }

  /** The checkpoints have gone with the process. */
  forgetAll(): void {
    this.latest = undefined;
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
    if (loss.kind === 'final') {
      this.turnOff(loss.because);
      return this.forgetAll();
    }
    if (this.latest?.checkpoint === checkpoint) this.latest = undefined;
    this.fallen = this.fallen.filter((other) => other !== checkpoint);
    if (this.kept.some((stop) => stop.checkpoint === checkpoint)) this.forget((stop) => stop.checkpoint === checkpoint);
    if (loss.kind !== 'too-large' || this.kept.length > 0) return;
    this.host.warn(
      `The earlier stops have been dropped, because they held more memory than is free or than the ${this.limits.megabytes} "megabytes" of "history".`,
    );
  }

  taken(milliseconds: number): void {
    this.costMs = milliseconds;
    if (milliseconds <= DEAREST_MS || this.hasSaidThinned) return;
    this.hasSaidThinned = true;
    const gap = Math.ceil(milliseconds / DEAREST_MS);
    this.host.warn(
      `Keeping a stop of this program takes ${Math.round(milliseconds)} ms, so history keeps fewer stops: for now, one in ${gap}. Set "history" to false to keep none.`,
    );
  }

  private checkpointOfNow(count: number): Checkpoint | undefined {
    const { latest } = this;
    const { generation } = this.host.process;
    if (latest?.generation === generation) return latest.checkpoint;
    if (latest && latest.checkpoint !== this.kept.at(-1)?.checkpoint) latest.checkpoint.release();
    const checkpoint = this.checkpoints?.take({ count, bytes: this.limits.megabytes * 2 ** 20 });
    this.latest = checkpoint && { checkpoint, generation };
    return checkpoint;
  }

  /** Stops that share a checkpoint are neighbours, so only the oldest can still have one that has fallen off the list. */
  private releaseIfUnused(checkpoint: Checkpoint): void {
    if (checkpoint !== this.kept[0]?.checkpoint && checkpoint !== this.latest?.checkpoint) checkpoint.release();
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
