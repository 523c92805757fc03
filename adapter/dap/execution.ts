// Running, stepping and pausing.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { messageOf, type StepOptions, type Stop } from '../../src/index';
import type { Context } from './context';
import { announceStop } from './events';
import type { Body, Feature } from './feature';

export const execution: Feature = {
  capabilities: { supportsSteppingGranularity: true, supportsSingleThreadExecutionRequests: true },
  requests: {
    continue(
      { threadId, singleThread }: DebugProtocol.ContinueArguments,
      context: Context,
    ): Body<DebugProtocol.ContinueResponse> {
      const session = context.stopped;
      const thread = singleThread ? context.thread(threadId) : session.thread(threadId);
      setRunning(context, session.resume({ thread, singleThread }));
      return { allThreadsContinued: !singleThread };
    },

    next: (args: DebugProtocol.NextArguments, context: Context) =>
      setRunning(context, context.stopped.next(optionsOf(args, context))),

    stepIn: (args: DebugProtocol.StepInArguments, context: Context) =>
      setRunning(context, context.stopped.stepIn(optionsOf(args, context))),

    stepOut: (args: DebugProtocol.StepOutArguments, context: Context) =>
      setRunning(context, context.stopped.stepOut(optionsOf(args, context))),

    pause: (_: DebugProtocol.PauseArguments, context: Context) => context.session.pause(),
  },
};

/** The stop comes as an event. If the run never began, the client, which thinks that it has, must hear of a stop too. */
export function setRunning(context: Context, run: Promise<Stop>): void {
  run.catch((error: unknown) => {
    context.warn(messageOf(error));
    const thread = context.current?.selectedThread;
    if (thread && !context.session.isRunning) announceStop(context, { reason: 'pause', thread });
  });
}

function optionsOf(
  { threadId, singleThread, granularity }: DebugProtocol.NextArguments,
  context: Context,
): StepOptions {
  return {
    thread: context.thread(threadId),
    singleThread,
    granularity: granularity === 'instruction' ? granularity : 'line',
  };
}
