// Watches, hovers and the debug console.
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  applySuffixes,
  assignExpression,
  complete,
  DebuggerError,
  type Frame,
  splitSuffixes,
  type Suffixed,
  type Suggestion,
  type Value,
  type Variable,
} from '../../../src/index';
import type { Context } from '../context';
import type { Body, Feature } from '../feature';
import { describeVariable } from './variables';

/** The contexts in which an expression must not assign or call. */
const PASSIVE_CONTEXTS = ['hover', 'clipboard', 'variables'];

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
      const { line, format } = withFormat(args, context);
      const { session } = context;
      const frame = frameOf(args, context);
      const options = { frame, sideEffects: !PASSIVE_CONTEXTS.includes(args.context ?? '') };
      const plain = await session.evaluate(line.expression, options);
      const count = line.count === undefined ? undefined : await session.evaluate(line.count, options);
      const value = applySuffixes(plain, line, count);
      const { value: text, ...rest } = describeVariable(variableOf(line, value), frame, context, format);
      return { result: args.context === 'clipboard' ? value.format({ hex: format?.hex, whole: true }) : text, ...rest };
    },

    async setExpression(
      args: DebugProtocol.SetExpressionArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.SetExpressionResponse>> {
      const { line, format } = withFormat(args, context);
      const frame = frameOf(args, context);
      if (line.count !== undefined) throw new DebuggerError('Several elements cannot be set at once; set each one.');
      const value = assignExpression(await context.stopped.evaluate(line.expression, { frame }), args.value, frame);
      return describeVariable(variableOf(line, applySuffixes(value, line)), frame, context, format);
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
function withFormat(
  args: { expression: string; format?: DebugProtocol.ValueFormat },
  { client }: Context,
): {
  line: Suffixed;
  format?: DebugProtocol.ValueFormat;
} {
  const expression = args.expression.replace(/^(\s*)\/x(?=\s)/, '$1  ');
  return {
    line: splitSuffixes(expression),
    format: expression === args.expression ? client.format(args.format) : { hex: true },
  };
}

/** A child's `evaluateName` builds on the expression without its suffixes. A view or `,nd` has other children, so none. */
function variableOf({ expression: written, isRaw, isExact, style }: Suffixed, value: Value): Variable {
  const name = written.trim();
  if (isExact || style?.view) return { name, value };
  return { name, value, expression: isRaw ? `$raw(${name})` : name };
}
