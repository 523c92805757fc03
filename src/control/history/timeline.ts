// Which stop the session shows. Frames, values and expressions read the shown target, and only the run loop and the
// breakpoints touch the live process.
import { attempt, fail } from '../../support/errors';
import type { Program } from '../../symtab/program';
import { type Checkpoint, type Checkpoints, PAST_IS_READ_ONLY } from '../../target/checkpoint';
import type { Process } from '../../target/process';
import type { Stop, ThreadStop } from '../stop';
import type { ThreadList } from '../thread-list';
import { type HistorySetting, Keeper } from './keeper';
import { KeptStop } from './kept-stop';

/** What a Timeline needs from its session. */
export interface TimelineParts {
  readonly process: Process;
  readonly checkpoints: Checkpoints | undefined;
  readonly program: Program;
  readonly threads: ThreadList;
  readonly setting: HistorySetting;
  /** The list of stops has changed. */
  readonly changed: () => void;
}

/** A step goes to the next stop in its direction. A run passes over the ends of steps. */
export type Stride = 'step' | 'run';

export class Timeline {
  readonly keeper: Keeper;
  /** The earlier stop that is shown. Undefined in the present. */
  past?: KeptStop;
  /** Undefined while the program runs, and at a stop that the user never saw. Its entry is made on first use. */
  private present?: { readonly stop: ThreadStop; entry?: KeptStop };
  private lastId = 0;

  constructor(private readonly parts: TimelineParts) {
    const { process, checkpoints, setting, program } = parts;
    const changed = (): void => {
      this.keeper.closeRetired(this.past);
      parts.changed();
    };
    this.keeper = new Keeper(checkpoints, setting, { process, warn: program.warn, changed });
    program.retire = (objfile) => this.keeper.retire(objfile);
  }

  /** Oldest first, ending with the present. */
  get stops(): KeptStop[] {
    const { past, keeper } = this;
    // The stop that is shown stays listed even if its checkpoint has just been dropped.
    const earlier = !past || keeper.kept.includes(past) ? keeper.kept : [past, ...keeper.kept].sort(byId);
    const present = this.presentEntry();
    return present ? [...earlier, present] : [...earlier];
  }

  get shown(): KeptStop | undefined {
    return this.past ?? this.presentEntry();
  }

  get checkpoint(): Checkpoint | undefined {
    return this.past?.checkpoint;
  }

  /** How many stops ago the shown one was, counting those that were not kept. */
  get stopsBack(): number {
    return this.past ? this.lastId - this.past.id : 0;
  }

  /** The live program has come to a stop that is shown, or has exited. */
  arrive(stop: Stop): void {
    this.show(undefined);
    this.present = stop.thread && { stop };
    this.lastId++;
    if (stop.thread) this.keeper.prepare();
    else this.keeper.forgetAll();
    this.parts.changed();
  }

  /** The program is about to leave the present stop, which is kept as it is now. */
  leave(): void {
    const entry = this.present && this.keeper.wantsNext() ? this.presentEntry() : undefined;
    this.present = undefined;
    if (entry) {
      entry.threads = this.parts.threads.save();
      this.keeper.keep(entry);
    }
    this.parts.changed();
  }

  /** Leaves the present stop by a change that runs nothing. If that throws, the program is still at the stop. */
  leaveBy(change: () => void): void {
    const { present } = this;
    this.leave();
    attempt(change, (error) => {
      if (present?.entry) this.keeper.withdraw(present.entry);
      this.present = present && { stop: present.stop };
      throw error;
    });
  }

  /** Keeps the moment at which a thread stands at a log point. */
  keepInPassing(stop: ThreadStop, logMessage: string): void {
    const id = ++this.lastId;
    if (!this.keeper.wantsNext()) return;
    this.keeper.keep(new KeptStop(id, stop, this.parts.program.objfiles, this.parts.threads.save(), logMessage));
    this.parts.changed();
  }

  /** Where a move from the shown stop ends. At either end of the history it is that end. */
  destination(direction: 'back' | 'forward', stride: Stride): KeptStop {
    const { stops, shown } = this;
    const inOrder = direction === 'back' ? stops.toReversed() : stops;
    const ahead = shown ? inOrder.slice(inOrder.indexOf(shown) + 1) : [];
    const found = ahead.find(({ stop }) => stride === 'step' || stop.reason !== 'step') ?? inOrder.at(-1);
    return found ?? fail('The program has not stopped yet, so there is no earlier stop.');
  }

  /**
   * Switches what is read, and announces nothing. `undefined` is the present. What has been read from `home` is kept, so
   * that it can be shown again even if its copy has been killed.
   */
  show(wanted: KeptStop | undefined, home?: KeptStop): void {
    const { process, program, threads } = this.parts;
    const past = wanted?.checkpoint && wanted;
    if (past === this.past) return;
    const [from, to] = [this.shown!, past ?? this.presentEntry()!];
    // This throws if the checkpoint has gone, before anything has changed.
    void past?.checkpoint?.threadIds;
    from.threads = threads.save();
    if (from.checkpoint !== home?.checkpoint) from.checkpoint?.dropCaches();
    this.past = past;
    program.showObjfiles(past?.objfiles);
    threads.restore(past?.checkpoint ?? process, to.threads);
    program.host.target = threads.shown;
  }

  /** Does some work with another stop shown, and then goes back. */
  visit<T>(stop: KeptStop | undefined, work: () => T): T {
    const { past } = this;
    this.show(stop, past);
    try {
      return work();
    } finally {
      this.show(past, past);
    }
  }

  /** Throws unless the present is shown. */
  requirePresent(): void {
    if (this.past) fail(PAST_IS_READ_ONLY);
  }

  private presentEntry(): KeptStop | undefined {
    const { present, parts } = this;
    if (!present) return undefined;
    return (present.entry ??= new KeptStop(this.lastId, present.stop, parts.program.objfiles, parts.threads.save()));
  }
}

function byId(a: KeptStop, b: KeptStop): number {
  return a.id - b.id;
}
