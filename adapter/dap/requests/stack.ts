// Threads and their frames.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { type Frame, hex, isUserCode, lookAlikeOf, printable, type Thread } from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
import type { FrameDescription, StackPage } from '../reuse';
import { ThreadNames } from '../thread-names';
import { withSourceReference } from './source';

export const stack: Feature = {
  capabilities: { supportsDelayedStackTraceLoading: true },
  requests: {
    threads(_: unknown, context: Context): Body<DebugProtocol.ThreadsResponse> {
      const named = context.state(ThreadNames).list();
      return { threads: named.map(({ thread, name }) => ({ id: thread.id, name })) };
    },

    stackTrace(
      { threadId, startFrame = 0, levels }: DebugProtocol.StackTraceArguments,
      context: Context,
    ): Body<DebugProtocol.StackTraceResponse> {
      const session = context.stopped;
      const thread = context.thread(threadId);
      const isCause = session.lastStop?.thread === thread;
      const model = isCause ? thread : lookAlikeOf(thread);
      const { frames, totalFrames } = pageOf(model, startFrame, levels || Infinity, context);
      // After a crash in a library, the editor is to open the first frame that is not de-emphasised.
      const presented = isCause ? (session.selectedFrame?.level ?? 0) : 0;
      const references = context.frames;
      const stackFrames = frames.map((frame, index): DebugProtocol.StackFrame => {
        const level = startFrame + index;
        const described = { id: references.addLazily(() => thread.frameAt(level)), ...frame };
        if (level < presented) described.source &&= { ...described.source, presentationHint: 'deemphasize' };
        return described;
      });
      return { stackFrames, totalFrames };
    },
  },
};

function pageOf(thread: Thread, startFrame: number, levels: number, context: Context): StackPage {
  const { pages } = context.client.reusable;
  const known = pages.get(thread.stack);
  if (known?.startFrame === startFrame && known.levels === levels) return known;
  const frames: FrameDescription[] = [];
  let frame = thread.frameAt(startFrame);
  for (; frame && frames.length < levels; frame = frame.older) frames.push(descriptionOf(frame, context));
  // Without a total the client keeps asking for more, so a deep stack is never unwound just to be counted.
  const page = { startFrame, levels, frames, totalFrames: frame ? undefined : startFrame + frames.length };
  pages.set(thread.stack, page);
  return page;
}

function descriptionOf(frame: Frame, context: Context): FrameDescription {
  const { frames } = context.client.reusable;
  const { site } = frame;
  const description = frames.get(site) ?? describe(frame, context);
  // A source that is missing now may have been fetched by the next stop.
  if (!description.source?.origin) frames.set(site, description);
  return description;
}

function describe(frame: Frame, context: Context): FrameDescription {
  const sal = frame.findSal();
  const { source: local, line = 0, column = local ? context.client.column(1) : 0 } = context.client.position(sal);
  const source = local && sal.symtab && withSourceReference(local, sal.symtab, context);
  const { objfile } = frame;
  const place = source || !objfile ? '' : ` [${basename(objfile.filename)}]`;
  return {
    name: printable(frame.name + place),
    source,
    line,
    column,
    instructionPointerReference: hex(frame.pc),
    moduleId: objfile?.filename,
    presentationHint: isUserCode(frame.function?.body) ? 'normal' : 'subtle',
  };
}
