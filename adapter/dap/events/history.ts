// Tells the client that it can step back, and when it is looking at the past.
import { CapabilitiesEvent, Event } from '@vscode/debugadapter';
import type { Session } from '../../../src/index';
import type { Context } from '../context';
import { MemoryViews } from './memory-changes';
import { ThreadEvents } from './threads';

/** "3 stops back", or undefined in the present. */
export function distanceOf({ stopsBack }: Session): string | undefined {
  if (stopsBack === 0) return undefined;
  return stopsBack === 1 ? '1 stop back' : `${stopsBack} stops back`;
}

export class HistoryEvents {
  /** Whether the client has asked for the list of stops since it last changed. Most clients never do. */
  isListWanted = false;
  private canStepBack = false;
  private wasInPast = false;

  constructor(private readonly context: Context) {}

  follow(session: Session): void {
    this.wasInPast = false;
    this.onListChanged(session);
    session.on('history', () => this.onListChanged(session));
    session.on('travel', (threadIdsBefore) => this.onTravel(session, threadIdsBefore));
  }

  private onListChanged(session: Session): void {
    const { peer } = this.context;
    const supportsStepBack = session.whyNoHistory === undefined;
    if (supportsStepBack !== this.canStepBack) peer.send(new CapabilitiesEvent({ supportsStepBack }));
    if (this.isListWanted) peer.send(new Event('scopewalk/historyChanged', {}));
    this.canStepBack = supportsStepBack;
    this.isListWanted = false;
  }

  private onTravel(session: Session, threadIdsBefore: ReadonlySet<number>): void {
    const { context } = this;
    const threads = context.state(ThreadEvents);
    context.dropReferences();
    context.state(MemoryViews).forget();
    for (const id of threadIdsBefore) if (!session.thread(id)) threads.announce('exited', id);
    for (const { id } of session.threads) if (!threadIdsBefore.has(id)) threads.announce('started', id);
    // Not every editor shows the description of a stop, but each has a console.
    const isInPast = session.stopsBack > 0;
    if (isInPast && !this.wasInPast)
      context.warn('Showing the past, which is read-only. Step or continue to go forward to the present.');
    if (!isInPast && this.wasInPast) context.warn('Back in the present.');
    this.wasInPast = isInPast;
    this.onListChanged(session);
  }
}
