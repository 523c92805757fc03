// The breakpoints that the client wants. They outlast a restart, so they are kept apart from the session's own.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { attempt, type Breakpoint, type BreakpointOptions, hex, type Session } from '../../src/index';
import type { Context } from './context';
import type { Body, Feature } from './feature';

export interface Wish {
  /** What makes it the same breakpoint in a later request, where it then keeps its id and its count of hits. */
  readonly key: string;
  readonly options: BreakpointOptions;
  /** The `reason` of a stop there. */
  readonly reason: string;
  create(session: Session): Breakpoint;
}

interface Entry {
  readonly id: number;
  readonly wish: Wish;
  /** A sentence where it could not be made. */
  state: Breakpoint | string;
}

export class Breakpoints {
  private readonly groups = new Map<string, Entry[]>();
  private readonly entries = new Map<Breakpoint, Entry>();
  private lastId = 0;

  constructor(private readonly context: Context) {}

  /** Each request replaces a whole group: the breakpoints of one file, or all those of one kind. */
  replace(group: string, wishes: readonly Wish[]): { breakpoints: DebugProtocol.Breakpoint[] } {
    const identity = ({ key, options }: Wish): string => JSON.stringify([key, options]);
    const old = [...(this.groups.get(group) ?? [])];
    const identities = old.map(({ wish }) => identity(wish));
    const entries = wishes.map((wish) => {
      const index = identities.indexOf(identity(wish));
      if (index < 0) return this.bind({ id: ++this.lastId, wish, state: '' });
      identities.splice(index, 1);
      return old.splice(index, 1)[0];
    });
    // The old ones go last, so that a running program never finds a changed breakpoint missing.
    for (const { state } of old) {
      if (typeof state === 'string') continue;
      this.entries.delete(state);
      state.delete();
    }
    this.groups.set(group, entries);
    return { breakpoints: entries.map((entry) => this.describe(entry)) };
  }

  /** Sets them all in a session that has just started. */
  adopt(session: Session): void {
    this.entries.clear();
    for (const entry of [...this.groups.values()].flat()) this.announce(this.bind(entry));
    session.on('breakpoint', (breakpoint) => this.announce(this.entries.get(breakpoint)));
  }

  causeOf(hit: readonly Breakpoint[]): DebugProtocol.StoppedEvent['body'] {
    const entries = hit.flatMap((breakpoint) => this.entries.get(breakpoint) ?? []);
    return { reason: entries.at(0)?.wish.reason ?? 'breakpoint', hitBreakpointIds: entries.map(({ id }) => id) };
  }

  private bind(entry: Entry): Entry {
    entry.state = attempt(
      () => entry.wish.create(this.context.session),
      ({ message }) => message,
    );
    if (typeof entry.state !== 'string') this.entries.set(entry.state, entry);
    return entry;
  }

  private announce(entry: Entry | undefined): void {
    if (entry) this.context.peer.notify('breakpoint', { reason: 'changed', breakpoint: this.describe(entry) });
  }

  private describe({ id, state }: Entry): DebugProtocol.Breakpoint {
    if (typeof state === 'string')
      return { id, verified: false, reason: this.context.current ? 'failed' : 'pending', message: state };
    const place = state.locations.at(0);
    if (!place) return { id, verified: false, reason: 'pending', message: state.message };
    const { source, line, column } = this.context.client.position(place);
    // A column in the answer would turn a breakpoint in the margin into one within the line.
    const hasColumn = 'column' in state.location && state.location.column !== undefined;
    return {
      id,
      verified: true,
      source,
      line,
      column: hasColumn ? column : undefined,
      instructionReference: hex(place.pc),
    };
  }
}

export function optionsOf({ condition, hitCondition, logMessage }: BreakpointOptions): BreakpointOptions {
  return { condition, hitCondition, logMessage };
}

export const breakpoints: Feature = {
  capabilities: {
    supportsFunctionBreakpoints: true,
    supportsConditionalBreakpoints: true,
    supportsHitConditionalBreakpoints: true,
    supportsLogPoints: true,
  },
  requests: {
    setBreakpoints(
      args: DebugProtocol.SetBreakpointsArguments,
      context: Context,
    ): Body<DebugProtocol.SetBreakpointsResponse> {
      const { client } = context;
      const file = client.ourPath(args.source);
      const wanted: DebugProtocol.SourceBreakpoint[] = args.breakpoints ?? args.lines?.map((line) => ({ line })) ?? [];
      const wishes = wanted.map((given): Wish => {
        const location = { file, line: client.ourLine(given.line), column: client.ourColumn(given.column) };
        const options = optionsOf(given);
        return {
          key: `${given.line}:${given.column}`,
          options,
          reason: 'breakpoint',
          create: (session) => session.setBreakpoint(location, options),
        };
      });
      return context.state(Breakpoints).replace(`file ${file}`, wishes);
    },

    setFunctionBreakpoints(
      args: DebugProtocol.SetFunctionBreakpointsArguments,
      context: Context,
    ): Body<DebugProtocol.SetFunctionBreakpointsResponse> {
      const wishes = args.breakpoints.map((given): Wish => {
        const options = optionsOf(given);
        return {
          key: given.name,
          options,
          reason: 'function breakpoint',
          create: (session) => session.setBreakpoint(given.name, options),
        };
      });
      return context.state(Breakpoints).replace('functions', wishes);
    },

    setExceptionBreakpoints: () => ({ breakpoints: [] }),
  },
};
