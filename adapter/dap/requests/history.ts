// Going back to earlier stops, and the requests of the History view.
import { ContinuedEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { DebuggerError, type Frame, type KeptStop, printable, type Session, type Stop } from '../../../src/index';
import type { ArgumentsOf, BodyOf, HistoryStop } from '../../protocol';
import type { Context } from '../context';
import { HistoryEvents } from '../events/history';
import type { Feature } from '../feature';
import { setRunning } from './execution';
import { variableNamed } from './variables';

/** `supportsStepBack` depends on the configuration, so HistoryEvents announces it. */
export const history: Feature = {
  requests: {
    stepBack: (_: DebugProtocol.StepBackArguments, context: Context) =>
      goBack(context, (session) => session.stepBack()),

    reverseContinue: (_: DebugProtocol.ReverseContinueArguments, context: Context) =>
      goBack(context, (session) => session.reverseContinue()),

    'scopewalk/history'(_: unknown, context: Context): BodyOf<'scopewalk/history'> {
      context.state(HistoryEvents).isListWanted = true;
      const session = context.current;
      const stops = session?.history ?? [];
      return {
        stops: stops.map((stop) => describe(stop, stops)),
        shown: session?.shownStop?.id,
        off: session?.whyNoHistory,
      };
    },

    'scopewalk/showStop'({ id }: ArgumentsOf<'scopewalk/showStop'>, context: Context): BodyOf<'scopewalk/showStop'> {
      const session = context.runnable;
      const stop = session.history.find((kept) => kept.id === id);
      if (!stop) throw new DebuggerError(`Stop ${id} is not kept.`);
      // Without this event VS Code goes on describing the stop that it showed before.
      context.peer.send(new ContinuedEvent(stop.stop.thread.id, true));
      setRunning(context, new Promise((resolve) => resolve(session.showStop(stop))));
      return {};
    },

    'scopewalk/valueHistory'(
      args: ArgumentsOf<'scopewalk/valueHistory'>,
      context: Context,
    ): BodyOf<'scopewalk/valueHistory'> {
      const session = context.stopped;
      const { expression, frame } = subjectOf(args, context);
      const stops = session.history;
      const values = session.valueHistory(expression, { frame, hex: context.client.format(undefined)?.hex });
      return {
        expression,
        values: values.map(({ stop, text, ...rest }) => ({ stop: describe(stop, stops), value: text, ...rest })),
      };
    },
  },
};

function goBack(context: Context, move: (session: Session) => Promise<Stop>): void {
  const session = context.runnable;
  const { shownStop, whyNoHistory } = session;
  if (whyNoHistory) throw new DebuggerError(whyNoHistory);
  if (shownStop === session.history[0]) context.warn('This is the oldest stop that is kept; there is no earlier one.');
  setRunning(context, move(session));
}

function subjectOf(
  args: ArgumentsOf<'scopewalk/valueHistory'>,
  context: Context,
): { expression: string; frame?: Frame } {
  if ('expression' in args)
    return {
      expression: args.expression,
      frame: args.frameId === undefined ? undefined : context.frames.get(args.frameId),
    };
  const { variable, frame } = variableNamed(context, args.variablesReference, args.name);
  if (variable.expression === undefined)
    throw new DebuggerError(`No expression reaches ${args.name}, so it cannot be found at other stops.`);
  return { expression: variable.expression, frame };
}

function describe(kept: KeptStop, all: readonly KeptStop[]): HistoryStop {
  const { id, stop, logMessage, position } = kept;
  const detail = logMessage ?? detailOf(stop);
  return {
    id,
    stopsBack: all[all.length - 1].id - id,
    reason: logMessage === undefined ? stop.reason : 'log',
    detail: detail && printable(detail),
    threadId: stop.thread.id,
    function: printable(kept.function),
    source: position,
  };
}

function detailOf(stop: KeptStop['stop']): string | undefined {
  if (stop.reason === 'signal') return stop.signal.description;
  if (stop.reason === 'exception') return stop.exception.type;
  return 'description' in stop ? stop.description : undefined;
}
