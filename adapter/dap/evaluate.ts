// Watches, hovers and the debug console.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { assignExpression, complete, type Frame, type Suggestion } from '../../src/index';
import type { Context } from './context';
import type { Body, Feature } from './feature';
import { describeVariable } from './variables';

const PASSIVE_CONTEXTS = ['hover', 'clipboard', 'variables'];
const CLIPBOARD_WIDTH = 10_000;

const ITEM_TYPES: Record<Suggestion['kind'], DebugProtocol.CompletionItemType> = {
  variable: 'variable',
  field: 'field',
  function: 'function',
  method: 'method',
  enumerator: 'enum',
  type: 'class',
  namespace: 'module',
  macro: 'text',
  register: 'variable',
};

export const evaluate: Feature = {
  capabilities: {
    supportsEvaluateForHovers: true,
    supportsClipboardContext: true,
    supportsSetExpression: true,
    supportsCompletionsRequest: true,
    completionTriggerCharacters: ['.', '>', ':', '$'],
  },
  requests: {
    async evaluate(
      args: DebugProtocol.EvaluateArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.EvaluateResponse>> {
      const { expression, format } = withFormat(args);
      const frame = frameOf(args, context);
      const value = await context.session.evaluate(expression, {
        frame,
        sideEffects: !PASSIVE_CONTEXTS.includes(args.context ?? ''),
      });
      const { value: text, ...rest } = describeVariable(
        { name: expression, expression: expression.trim(), value },
        frame,
        context,
        format,
      );
      return {
        result: args.context === 'clipboard' ? value.format({ ...format, width: CLIPBOARD_WIDTH }) : text,
        ...rest,
      };
    },

    async setExpression(
      args: DebugProtocol.SetExpressionArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.SetExpressionResponse>> {
      const { expression, format } = withFormat(args);
      const frame = frameOf(args, context);
      const value = assignExpression(await context.stopped.evaluate(expression, { frame }), args.value, frame);
      return describeVariable({ name: expression, expression: expression.trim(), value }, frame, context, format);
    },

    completions(args: DebugProtocol.CompletionsArguments, context: Context): Body<DebugProtocol.CompletionsResponse> {
      const { client } = context;
      const frame = frameOf(args, context);
      const line = args.text.split('\n')[args.line === undefined ? 0 : args.line - client.line(1)] ?? '';
      const before = line.slice(0, Math.max(0, args.column - client.column(1)));
      const { start, items } = frame ? complete(before, frame) : { start: 0, items: [] };
      // Clients disagree on where `start` counts from. Without it, they all replace `length` characters before the cursor.
      const length = before.length - start;
      return {
        targets: items.map(({ label, kind }, at) => ({
          label,
          type: ITEM_TYPES[kind],
          length,
          sortText: String(at).padStart(4, '0'),
        })),
      };
    },
  },
};

function frameOf({ frameId }: { frameId?: number }, context: Context): Frame | undefined {
  return frameId === undefined ? context.session.selectedFrame : context.frames.get(frameId);
}

/** `/x` in front asks for hexadecimal, for clients that have no switch for it. Spaces replace it, to keep the columns. */
function withFormat(args: { expression: string; format?: DebugProtocol.ValueFormat }): typeof args {
  const expression = args.expression.replace(/^(\s*)\/x(?=\s)/, '$1  ');
  return { expression, format: expression === args.expression ? args.format : { hex: true } };
}
