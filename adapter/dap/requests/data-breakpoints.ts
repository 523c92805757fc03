// Breakpoints on memory.
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  type DataBreakpointOptions,
  type DataTarget,
  DebuggerError,
  messageOf,
  type Session,
} from '../../../src/index';
import { Breakpoints, optionsOf, type BreakpointSpec, type Eventually } from './breakpoints';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
import { addressOf } from './memory';
import { variableNamed } from './variables';

/** What the client's ids stand for. An id is good for one run of the program. */
class Targets {
  private readonly byId = new Map<string, { session: Session; target: DataTarget }>();

  add(session: Session, target: DataTarget): string {
    const id = `${session.pid}/${this.byId.size}`;
    this.byId.set(id, { session, target });
    return id;
  }

  get(session: Session, id: string): DataTarget {
    const known = this.byId.get(id);
    if (known?.session !== session) throw new DebuggerError('The data breakpoint is from another run of the program.');
    return known.target;
  }
}

export const dataBreakpoints: Feature = {
  capabilities: { supportsDataBreakpoints: true, supportsDataBreakpointBytes: true },
  requests: {
    async dataBreakpointInfo(
      args: DebugProtocol.DataBreakpointInfoArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.DataBreakpointInfoResponse>> {
      try {
        const target = await targetOf(args, context);
        return {
          dataId: context.state(Targets).add(context.session, target),
          description: target.name,
          accessTypes: ['write', 'readWrite'],
          canPersist: false,
        };
      } catch (error) {
        if (!(error instanceof DebuggerError)) throw error;
        return { dataId: null, description: messageOf(error) };
      }
    },

    setDataBreakpoints(
      { breakpoints }: DebugProtocol.SetDataBreakpointsArguments,
      context: Context,
    ): Eventually<Body<DebugProtocol.SetDataBreakpointsResponse>> {
      const specs = breakpoints.map((given): BreakpointSpec => {
        const { dataId, accessType: access = 'write' } = given;
        const options = { ...optionsOf(given), access } as DataBreakpointOptions;
        const create: BreakpointSpec['create'] = (session) => {
          if (access !== 'write' && access !== 'readWrite')
            throw new DebuggerError('A data breakpoint stops on writes, or on reads and writes.');
          return session.setDataBreakpoint(context.state(Targets).get(session, dataId), options);
        };
        return { key: dataId, options, reason: 'data breakpoint', create };
      });
      return context.state(Breakpoints).replace('data', specs);
    },
  },
};

async function targetOf(
  { variablesReference, name, frameId, bytes, asAddress }: DebugProtocol.DataBreakpointInfoArguments,
  context: Context,
): Promise<DataTarget> {
  const { session } = context;
  if (asAddress) return session.dataTarget({ address: addressOf(name.trim()), length: bytes ?? 1 });
  const frame = frameId === undefined ? undefined : context.frames.get(frameId);
  const variable = variablesReference
    ? variableNamed(context, variablesReference, name).variable
    : { value: await context.stopped.evaluate(name, { frame }), expression: name };
  const target = session.dataTarget(variable.value, variable.expression ?? name);
  return bytes && bytes !== target.length ? session.dataTarget({ address: target.address, length: bytes }) : target;
}
