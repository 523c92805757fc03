// Watches, hovers and the debug console.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Context } from './context';
import type { Body, Feature } from './feature';
import { describeVariable } from './variables';

export const evaluate: Feature = {
  capabilities: { supportsEvaluateForHovers: true },
  requests: {
    async evaluate(
      args: DebugProtocol.EvaluateArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.EvaluateResponse>> {
      const { expression, frameId, format } = args;
      const frame = frameId === undefined ? undefined : context.frames.get(frameId);
      const value = await context.session.evaluate(expression, { frame, sideEffects: args.context !== 'hover' });
      const { value: result, ...rest } = describeVariable(
        { name: expression, expression, value },
        frame,
        context,
        format,
      );
      return { result, ...rest };
    },
  },
};
