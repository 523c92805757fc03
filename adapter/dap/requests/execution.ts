// Running, stepping and pausing.
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  attempt,
  type CodeLocation,
  messageOf,
  printable,
  type Session,
  type StepInTarget,
  stepInTargets,
  type StepOptions,
  type Stop,
} from '../../../src/index';
import type { Context } from '../context';
import { announceStop } from '../events/session-events';
import type { Body, Feature } from '../feature';

/**
 * Ignores a step request that arrives while the last step still runs, as when F10 is held. The request succeeds, since the
 * stop that the client waits for is on its way. A queue would keep stepping after the key is let go.
 */
class Steps {
  /** The session, if a step was what last set it running. */
  stepped?: Session;

  constructor(private readonly context: Context) {}

  take(step: (session: Session) => Promise<Stop>): void {
    const { context, stepped } = this;
    if (stepped === context.session && (stepped.isRunning || stepped.lastStop?.reason === 'exited')) return;
    setRunning(context, step(context.runnable));
    this.stepped = context.session;
  }
}

export const execution: Feature = {
  capabilities: {
    supportsSteppingGranularity: true,
    supportsSingleThreadExecutionRequests: true,
    supportsStepInTargetsRequest: true,
    supportsGotoTargetsRequest: true,
  },
  requests: {
    continue(
      { threadId, singleThread }: DebugProtocol.ContinueArguments,
      context: Context,
    ): Body<DebugProtocol.ContinueResponse> {
      const session = context.runnable;
      const thread = singleThread ? context.thread(threadId) : session.thread(threadId);
      context.state(Steps).stepped = undefined;
      setRunning(context, session.resume({ thread, singleThread }));
      return { allThreadsContinued: !singleThread };
    },

    next: (args: DebugProtocol.NextArguments, context: Context) =>
      context.state(Steps).take((session) => session.next(optionsOf(args, context))),

    stepIn: (args: DebugProtocol.StepInArguments, context: Context) =>
      context.state(Steps).take((session) => {
        const targets = context.references<StepInTarget>('step-in target');
        const target = args.targetId === undefined ? undefined : targets.get(args.targetId);
        return session.stepIn({ ...optionsOf(args, context), target });
      }),

    stepInTargets(
      { frameId }: DebugProtocol.StepInTargetsArguments,
      context: Context,
    ): Body<DebugProtocol.StepInTargetsResponse> {
      const { client } = context;
      const frame = context.frames.get(frameId);
      const targets = (frame.level === 0 ? stepInTargets(frame) : []).map((target) => ({
        id: context.references<StepInTarget>('step-in target').add(target),
        label: printable(target.name),
        line: target.line && client.line(target.line),
        column: target.column && client.column(target.column),
      }));
      return { targets };
    },

    gotoTargets(
      { source, line }: DebugProtocol.GotoTargetsArguments,
      context: Context,
    ): Body<DebugProtocol.GotoTargetsResponse> {
      const { client } = context;
      const location = { file: client.ourPath(source), line: client.ourLine(line) };
      const found = attempt(() => context.stopped.program.decodeLine(location))?.at(0)?.line;
      if (!found) return { targets: [] };
      return {
        targets: [
          {
            id: context.references<CodeLocation>('jump target').add(location),
            label: `line ${found}`,
            line: client.line(found),
          },
        ],
      };
    },

    goto({ threadId, targetId }: DebugProtocol.GotoArguments, context: Context) {
      context.stopped.jump(context.references<CodeLocation>('jump target').get(targetId), context.thread(threadId));
    },

    stepOut: (args: DebugProtocol.StepOutArguments, context: Context) =>
      context.state(Steps).take((session) => session.stepOut(optionsOf(args, context))),

    pause: (_: DebugProtocol.PauseArguments, context: Context) => context.session.pause(),
  },
};

/**
 * Lets a run go on after its request has been answered; the session's `stop` event reports its end. If the run fails to
 * start, the client already shows the program as running, so it is sent a stop here.
 */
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
