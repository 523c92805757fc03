// Threads and their frames.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { basename } from 'node:path';
import { type Frame, hex, isUserCode, printable } from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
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
      // After a crash in a library, the editor is to open the first frame that is not de-emphasised.
      const presented = session.lastStop?.thread === thread ? (session.selectedFrame?.level ?? 0) : 0;
      const stackFrames: DebugProtocol.StackFrame[] = [];
      let frame = thread.frameAt(startFrame);
      for (; frame && stackFrames.length < (levels || Infinity); frame = frame.older) {
        stackFrames.push(describe(frame, frame.level < presented, context));
      }
      // Without a total the client keeps asking for more, so a deep stack is never unwound just to be counted.
      return { stackFrames, totalFrames: frame ? undefined : startFrame + stackFrames.length };
    },
  },
};

function describe(frame: Frame, isAbovePresented: boolean, context: Context): DebugProtocol.StackFrame {
  const sal = frame.findSal();
  const { source: local, line = 0, column = local ? context.client.column(1) : 0 } = context.client.position(sal);
  const source = local && sal.symtab && withSourceReference(local, sal.symtab, context);
  const { objfile } = frame;
  const place = source || !objfile ? '' : ` [${basename(objfile.filename)}]`;
  return {
    id: context.frames.add(frame),
    name: printable(frame.name + place),
    source: source && isAbovePresented ? { ...source, presentationHint: 'deemphasize' } : source,
    line,
    column,
    instructionPointerReference: hex(frame.pc),
    moduleId: objfile?.filename,
    presentationHint: isUserCode(frame.function?.body) ? 'normal' : 'subtle',
  };
}
