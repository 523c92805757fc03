// What happens in a session, told to the client.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Session, Stop } from '../../src/index';
import { Breakpoints } from './breakpoints';
import type { Context } from './context';

export function announceProcess({ peer }: Context, session: Session): void {
  const name = session.program.objfiles[0].filename;
  peer.notify('process', { name, systemProcessId: session.pid, isLocalProcess: true, startMethod: 'launch' });
}

export function forwardEvents(context: Context, session: Session): void {
  const { peer } = context;
  session.on('resume', () => context.dropReferences());
  session.on('stop', (stop) => announceStop(context, stop));
  session.on('output', (stream, text) => context.print(stream === 'log' ? 'console' : stream, text));
  session.on('thread', (reason, { id }) => peer.notify('thread', { reason, threadId: id }));
}

export function announceStop(context: Context, stop: Stop): void {
  const { peer } = context;
  if (stop.reason !== 'exited') {
    return peer.notify('stopped', { ...causeOf(context, stop), threadId: stop.thread.id, allThreadsStopped: true });
  }
  if (stop.signalName) context.warn(`The program was ended by ${stop.signalName}.`);
  peer.notify('exited', { exitCode: stop.exitCode });
  peer.notify('terminated');
}

function causeOf(context: Context, stop: Stop): DebugProtocol.StoppedEvent['body'] {
  switch (stop.reason) {
    case 'breakpoint':
      if (stop.problem) context.warn(stop.problem);
      return { ...context.state(Breakpoints).causeOf(stop.breakpoints), text: stop.problem, description: stop.problem };
    case 'signal':
      return { reason: 'exception', description: stop.signal.description, text: stop.signal.name };
    default:
      return { reason: stop.reason };
  }
}
