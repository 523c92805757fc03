// Turns the events of the engine's Session into DAP events.
import { Event, ExitedEvent, TerminatedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { type Exit, printable, printableMessage, type Session, type Stop, type ThreadStop } from '../../../src/index';
import type { StartedProcess } from '../../protocol';
import { Breakpoints } from '../requests/breakpoints';
import type { Context } from '../context';
import { showProgress } from './downloads';
import { debugChild } from './forks';
import { distanceOf, HistoryEvents } from './history';
import { MemoryViews } from './memory-changes';
import { ThreadEvents } from './threads';
import { announceModule } from '../requests/modules';

export function announceProcess(context: Context, session: Session, startMethod: 'launch' | 'attach'): void {
  const { objfiles } = session.program;
  const isLocalProcess = session.isLive && !context.configuration?.pipeTransport;
  const announce = (name: string): void =>
    context.peer.send(
      new Event('process', {
        name,
        systemProcessId: session.pid,
        isLocalProcess,
        startMethod,
        sourceMap: context.configuration?.sourceMap,
      } satisfies StartedProcess),
    );
  announce(session.wrapperScript ?? objfiles[0].filename);
  if (session.wrapperScript) onRealProgram(session, announce);
  for (const objfile of objfiles) announceModule(context, 'loaded', objfile);
  for (const { id } of session.threads) context.state(ThreadEvents).announce('started', id);
}

/** Calls `announce` with the program that a wrapper script has executed, before anything in it can stop. */
function onRealProgram(session: Session, announce: (path: string) => void): void {
  session.on('objfile', function onChange(change, objfile) {
    if (change !== 'loaded' || objfile.module.kind !== 'executable' || !objfile.debugFilename) return;
    session.off('objfile', onChange);
    announce(objfile.filename);
  });
}

export function forwardEvents(context: Context, session: Session): void {
  context.state(HistoryEvents).follow(session);
  session.on('resume', () => {
    context.dropReferences();
    context.state(MemoryViews).forget();
  });
  session.on('stop', (stop) => announceStop(context, stop));
  session.on('output', (stream, text) => context.print(stream === 'log' ? 'console' : stream, text));
  session.on('thread', (reason, { id }) => context.state(ThreadEvents).announce(reason, id));
  session.on('objfile', (change, objfile) => announceModule(context, change, objfile));
  session.on('download', (download) => showProgress(context, download));
  session.on('fork', (pid) => void debugChild(context, session, pid));
}

export function announceStop(context: Context, stop: Stop): void {
  const { peer } = context;
  if (stop.reason !== 'exited') {
    context.state(ThreadEvents).beforeStop(stop.thread.id);
    const cause = causeOf(context, stop);
    const distance = distanceOf(context.session);
    const description = distance ? `In the past, ${distance}: ${cause.description ?? cause.reason}` : cause.description;
    const body = { ...cause, description, threadId: stop.thread.id, allThreadsStopped: true };
    return peer.send(new Event('stopped', body));
  }
  if (!stop.isDetached) announceExit(context, stop);
  peer.send(new TerminatedEvent());
}

/** VS Code does not show the `exited` event, so the status is printed too. */
function announceExit(context: Context, { exitCode, signalName }: Exit): void {
  if (signalName) context.warn(`The program was ended by ${signalName}.`);
  else if (exitCode !== 0) context.warn(`The program exited with status ${exitCode}.`);
  // Editors show output with no category in the console. A script can still take an empty `console` for a clean run.
  else context.peer.send(new Event('output', { output: 'The program exited with status 0.\n' }));
  context.peer.send(new ExitedEvent(exitCode));
}

/** The stops whose messages have been printed. Showing one again must not look as if it had happened twice. */
const reported = new WeakSet<ThreadStop>();

function causeOf(context: Context, stop: ThreadStop): DebugProtocol.StoppedEvent['body'] {
  const isNews = context.session.stopsBack === 0 && !reported.has(stop);
  reported.add(stop);
  const hit = 'breakpoints' in stop ? context.state(Breakpoints).causeOf(stop.breakpoints) : { reason: stop.reason };
  const problem = 'problem' in stop ? stop.problem : undefined;
  if (isNews && problem) context.warn(problem);
  switch (stop.reason) {
    case 'signal': {
      const description = printableMessage(stop.signal.description);
      return { reason: 'exception', description, text: stop.signal.name };
    }
    case 'exception': {
      const { filter, type, message } = stop.exception;
      const description = printableMessage(message === undefined ? type : `${type}: ${message}`);
      return { ...hit, reason: 'exception', description, text: filter === 'sanitizer' ? description : type };
    }
    case 'data':
      if (isNews) context.warn(`${stop.description}.`);
      return { ...hit, reason: 'data breakpoint', description: stop.description, text: problem ?? stop.description };
    case 'step':
      if (isNews && stop.description) context.warn(printable(stop.description));
      return { ...hit, description: stop.description && printable(stop.description) };
    default:
      return { ...hit, description: problem, text: problem };
  }
}
