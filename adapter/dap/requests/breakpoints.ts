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
  whenReady,
} from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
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

export type Eventually<T> = T | Promise<T>;
type Answer = { breakpoints: DebugProtocol.Breakpoint[] };

interface Entry {
  readonly id: number;
  readonly spec: BreakpointSpec;
  /** The engine's breakpoint, or a sentence that says why there is none. */
  state: Trigger | string;
  /** Whether the client has been given its id. Until then it is sent no event about it. */
  isAnswered?: boolean;
}

export class Breakpoints {
  private readonly groups = new Map<string, Entry[]>();
  private readonly entries = new Map<Trigger, Entry>();
  /** For each group, the breakpoints that the client has changed, while their successors are still being bound. */
  private readonly outgoing = new Map<string, Entry[]>();
  private lastId = 0;

  constructor(private readonly context: Context) {}

  /** Each request replaces a whole group: the breakpoints of one file, or all those of one kind. */
  replace(group: string, specs: readonly BreakpointSpec[]): Eventually<Answer> {
    const identity = ({ key, options }: BreakpointSpec): string => JSON.stringify([key, options]);
    if (group === 'exceptions' && !this.groups.has(group)) dropDefaultFilter(this.context.current);
    const old = [...(this.groups.get(group) ?? [])];
    const identities = old.map(({ spec }) => identity(spec));
    const added: Entry[] = [];
    const entries = specs.map((spec) => {
      const index = identities.indexOf(identity(spec));
      if (index < 0) return added[added.push({ id: ++this.lastId, spec, state: '' }) - 1];
      identities.splice(index, 1);
      return old.splice(index, 1)[0];
    });
    const binding = this.bindAll(added);
    this.groups.set(group, entries);
    this.retire(group, old);
    const answer = (): Answer => {
      const breakpoints = entries.map((entry) => this.describe(entry));
      for (const entry of entries) entry.isAnswered = true;
      return { breakpoints };
    };
    return binding ? binding.then(() => whenReady(answer)) : whenReady(answer);
  }

  clear(): void {
    for (const group of this.groups.keys()) void this.replace(group, []);
  }

  /** Sets them all in a session that has just started. */
  adopt(session: Session): void {
    this.entries.clear();
    this.outgoing.clear();
    if (this.groups.has('exceptions')) dropDefaultFilter(session);
    const all = [...this.groups.values()].flat();
    void this.bindAll(all);
    for (const entry of all) this.announce(entry);
    session.on('breakpoint', (breakpoint) => this.announce(this.entries.get(breakpoint)));
  }

  causeOf(hit: readonly Trigger[]): DebugProtocol.StoppedEvent['body'] {
    const entries = hit.flatMap((breakpoint) => this.entries.get(breakpoint) ?? []);
    return { reason: entries.at(0)?.spec.reason ?? 'breakpoint', hitBreakpointIds: entries.map(({ id }) => id) };
  }

  /** A changed breakpoint is deleted only once its successor is in, so that a running program never finds it missing. */
  private retire(group: string, old: readonly Entry[]): void {
    const all = [...(this.outgoing.get(group) ?? []), ...old];
    if (all.length === 0) return;
    const binding = attempt(() => this.context.current?.control.binding);
    const keys = new Set(binding && this.groups.get(group)?.map(({ spec }) => spec.key));
    const staying: Entry[] = [];
    for (const entry of all) {
      if (keys.has(entry.spec.key)) staying.push(entry);
      else this.unbind(entry);
    }
    this.outgoing.set(group, staying);
    if (staying.length > 0) void binding?.then(() => this.retire(group, []));
  }

  private unbind({ state }: Entry): void {
    if (typeof state === 'string') return;
    this.entries.delete(state);
    state.delete();
  }

  /** The result is a promise if some of them have to wait for a large file to be unpacked or indexed. */
  private bindAll(entries: readonly Entry[]): Promise<void> | undefined {
    const control = entries.length > 0 ? attempt(() => this.context.current?.control) : undefined;
    const bindEach = (): void => entries.forEach((entry) => this.bind(entry));
    if (control) control.breakpoints.inBackground(bindEach);
    else bindEach();
    return control?.binding;
  }

  private bind(entry: Entry): void {
    entry.state = attempt(
      () =>
        this.context.configuration?.noDebug
          ? 'The program is running without debugging.'
          : entry.spec.create(this.context.session),
      ({ message }) => message,
    );
    if (typeof entry.state !== 'string') this.entries.set(entry.state, entry);
  }

  private announce(entry: Entry | undefined): void {
    if (entry?.isAnswered) this.context.peer.send(new BreakpointEvent('changed', this.describe(entry)));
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
    ): Eventually<Body<DebugProtocol.SetBreakpointsResponse>> {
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
      const checkSources = (body: Answer): Answer => {
        for (const { locations } of context.current?.breakpoints ?? [])
          context.state(StaleSources).check(locations.at(0)?.symtab);
        return body;
      };
      const answer = context.state(Breakpoints).replace(`file ${file}`, specs);
      return answer instanceof Promise ? answer.then(checkSources) : checkSources(answer);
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
      return context.state(Breakpoints).replace('functions', specs);
    },

    setInstructionBreakpoints(
      args: DebugProtocol.SetInstructionBreakpointsArguments,
      context: Context,
    ): Eventually<Body<DebugProtocol.SetInstructionBreakpointsResponse>> {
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
