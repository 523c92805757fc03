// The breakpoints that the client wants. They outlast a restart, so they are kept apart from the session's own.
import { BreakpointEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  attempt,
  Breakpoint,
  type BreakpointOptions,
  hex,
  type Session,
  statementPositions,
  syntaxErrorOf,
  type Trigger,
} from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
import { IndexingProgress } from '../events/indexing';
import { StaleSources } from '../events/stale-sources';
import { addressOf } from './memory';

/** A breakpoint as the client asked for it. */
export interface BreakpointSpec {
  /** What makes it the same breakpoint in a later request, where it then keeps its id and its count of hits. */
  readonly key: string;
  readonly options: BreakpointOptions;
  /** The line that the client asked for, in its own numbering. */
  readonly line?: number;
  /** The `reason` of a stop there. */
  readonly reason: string;
  create(session: Session): Trigger;
}

type Eventually<T> = T | Promise<T>;

interface Entry {
  readonly id: number;
  readonly spec: BreakpointSpec;
  /** The engine's breakpoint, or a sentence that says why there is none. */
  state: Trigger | string;
}

export class Breakpoints {
  private readonly groups = new Map<string, Entry[]>();
  private readonly entries = new Map<Trigger, Entry>();
  private lastId = 0;

  constructor(private readonly context: Context) {}

  /** Each request replaces a whole group: the breakpoints of one file, or all those of one kind. */
  replace(group: string, specs: readonly BreakpointSpec[]): { breakpoints: DebugProtocol.Breakpoint[] } {
    const identity = ({ key, options }: BreakpointSpec): string => JSON.stringify([key, options]);
    if (group === 'exceptions' && !this.groups.has(group)) dropDefaultFilter(this.context.current);
    const old = [...(this.groups.get(group) ?? [])];
    const identities = old.map(({ spec }) => identity(spec));
    const entries = specs.map((spec) => {
      const index = identities.indexOf(identity(spec));
      if (index < 0) return this.bind({ id: ++this.lastId, spec, state: '' });
      identities.splice(index, 1);
      return old.splice(index, 1)[0];
    });
    // The old ones are deleted last, so that a running program never finds a changed breakpoint missing.
    for (const { state } of old) {
      if (typeof state === 'string') continue;
      this.entries.delete(state);
      state.delete();
    }
    this.groups.set(group, entries);
    return { breakpoints: entries.map((entry) => this.describe(entry)) };
  }

  clear(): void {
    for (const group of this.groups.keys()) this.replace(group, []);
  }

  /** Sets them all in a session that has just started. */
  adopt(session: Session): void {
    this.entries.clear();
    if (this.groups.has('exceptions')) dropDefaultFilter(session);
    for (const entry of [...this.groups.values()].flat()) this.announce(this.bind(entry));
    session.on('breakpoint', (breakpoint) => this.announce(this.entries.get(breakpoint)));
    session.on('objfile', (_, objfile) => this.context.state(IndexingProgress).show(objfile));
  }

  causeOf(hit: readonly Trigger[]): DebugProtocol.StoppedEvent['body'] {
    const entries = hit.flatMap((breakpoint) => this.entries.get(breakpoint) ?? []);
    return { reason: entries.at(0)?.spec.reason ?? 'breakpoint', hitBreakpointIds: entries.map(({ id }) => id) };
  }

  private bind(entry: Entry): Entry {
    entry.state = attempt(
      () =>
        this.context.configuration?.noDebug
          ? 'The program is running without debugging.'
          : entry.spec.create(this.context.session),
      ({ message }) => message,
    );
    if (typeof entry.state !== 'string') this.entries.set(entry.state, entry);
    return entry;
  }

  private announce(entry: Entry | undefined): void {
    if (entry) this.context.peer.send(new BreakpointEvent('changed', this.describe(entry)));
  }

  /**
   * A breakpoint whose condition cannot be parsed is shown as not verified. It stays armed, and stops with the same
   * error. One that has no place keeps the line that was asked for, or else Helix would move it to the top of the file.
   */
  private describe(entry: Entry): DebugProtocol.Breakpoint {
    const { spec, state } = entry;
    const described = { line: spec.line, ...this.describeState(entry) };
    const error = described.verified && syntaxErrorOf(spec.options, state instanceof Breakpoint ? state.locations : []);
    return error ? { ...described, verified: false, reason: 'failed', message: error } : described;
  }

  private describeState({ id, state }: Entry): DebugProtocol.Breakpoint {
    if (typeof state === 'string')
      return { id, verified: false, reason: this.context.current ? 'failed' : 'pending', message: state };
    if (!(state instanceof Breakpoint)) return { id, verified: state.verified, message: state.message };
    // A filter is armed, whether or not anything that could throw has been loaded yet.
    if ('exception' in state.location) return { id, verified: true };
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

/** A session stops at the sanitizers' reports by default. Once the client has named its filters, only those count. */
function dropDefaultFilter(session: Session | undefined): void {
  attempt(() => session?.setBreakpoint({ exception: 'sanitizer' }).delete());
}

export function optionsOf({ condition, hitCondition, logMessage }: BreakpointOptions): BreakpointOptions {
  return { condition, hitCondition, logMessage };
}

/** Starts to build, in the background, the large indexes that these functions will be looked up in. */
function indexesFor(wanted: readonly DebugProtocol.FunctionBreakpoint[], context: Context): Promise<void>[] {
  const objfiles = context.configuration?.noDebug ? [] : (context.current?.program.objfiles ?? []);
  return objfiles.flatMap((objfile) => {
    const waits = wanted.flatMap(({ name }) => objfile.prepareFor(name)?.done ?? []);
    context.state(IndexingProgress).show(objfile);
    return waits;
  });
}

export const breakpoints: Feature = {
  capabilities: {
    supportsFunctionBreakpoints: true,
    supportsConditionalBreakpoints: true,
    supportsHitConditionalBreakpoints: true,
    supportsLogPoints: true,
    supportsInstructionBreakpoints: true,
    supportsBreakpointLocationsRequest: true,
  },
  requests: {
    setBreakpoints(
      args: DebugProtocol.SetBreakpointsArguments,
      context: Context,
    ): Body<DebugProtocol.SetBreakpointsResponse> {
      const { client } = context;
      const file = client.ourPath(args.source);
      const wanted: DebugProtocol.SourceBreakpoint[] = args.breakpoints ?? args.lines?.map((line) => ({ line })) ?? [];
      const specs = wanted.map((given): BreakpointSpec => {
        const location = { file, line: client.ourLine(given.line), column: client.ourColumn(given.column) };
        const options = optionsOf(given);
        return {
          key: `${given.line}:${given.column}`,
          line: given.line,
          options,
          reason: 'breakpoint',
          create: (session) => session.setBreakpoint(location, options),
        };
      });
      const body = context.state(Breakpoints).replace(`file ${file}`, specs);
      for (const { locations } of context.current?.breakpoints ?? [])
        context.state(StaleSources).check(locations.at(0)?.symtab);
      return body;
    },

    setFunctionBreakpoints(
      args: DebugProtocol.SetFunctionBreakpointsArguments,
      context: Context,
    ): Eventually<Body<DebugProtocol.SetFunctionBreakpointsResponse>> {
      const specs = args.breakpoints.map((given): BreakpointSpec => {
        const options = optionsOf(given);
        return {
          key: given.name,
          options,
          reason: 'function breakpoint',
          create: (session) => session.setBreakpoint(given.name, options),
        };
      });
      const replace = (): Body<DebugProtocol.SetFunctionBreakpointsResponse> =>
        context.state(Breakpoints).replace('functions', specs);
      const waits = indexesFor(args.breakpoints, context);
      return waits.length ? Promise.all(waits).then(replace) : replace();
    },

    setInstructionBreakpoints(
      args: DebugProtocol.SetInstructionBreakpointsArguments,
      context: Context,
    ): Body<DebugProtocol.SetInstructionBreakpointsResponse> {
      const specs = args.breakpoints.map((given): BreakpointSpec => {
        const { instructionReference, offset = 0 } = given;
        const options = optionsOf(given);
        const create: BreakpointSpec['create'] = (session) =>
          session.setBreakpoint({ address: addressOf(instructionReference, offset) }, options);
        return { key: `${instructionReference}+${offset}`, options, reason: 'instruction breakpoint', create };
      });
      return context.state(Breakpoints).replace('instructions', specs);
    },

    breakpointLocations(
      args: DebugProtocol.BreakpointLocationsArguments,
      { client, current }: Context,
    ): Body<DebugProtocol.BreakpointLocationsResponse> {
      const { source, line, endLine = line, column = 0, endColumn = Infinity } = args;
      const positions = current
        ? statementPositions(current.program, client.ourPath(source), client.ourLine(line), client.ourLine(endLine))
        : [];
      const all = positions.map((position) => ({
        line: client.line(position.line),
        column: position.column && client.column(position.column),
      }));
      return {
        breakpoints: all.filter(
          (at) =>
            (at.line > line || (at.column ?? column) >= column) && (at.line < endLine || (at.column ?? 0) <= endColumn),
        ),
      };
    },
  },
};
