// Watches, hovers and the debug console.
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  applySuffixes,
  assignExpression,
  complete,
  DebuggerError,
  type Frame,
  printable,
  splitSuffixes,
  type Suffixed,
  type Suggestion,
  type Value,
  type Variable,
} from '../../../src/index';
import type { Evaluated } from '../console/command';
import { completeCommand, interpret } from '../console/interpret';
import type { Context } from '../context';
import { MemoryViews } from '../events/memory-changes';
import type { Body, Feature } from '../feature';
import { withoutBlocking } from '../waiting';
import { describeValue } from './variables';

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
      cancelled: AbortSignal,
    ): Promise<Body<DebugProtocol.EvaluateResponse>> {
      const { line, format } = withFormat(args, context);
      const frame = frameOf(args, context);
      const isConsole = args.context === 'repl';
      const evaluateLine = (one: Suffixed, sideEffects: boolean): Promise<Evaluated> =>
        evaluateAndAnnounce(one, { frame, sideEffects }, isConsole, context);
      const command = isConsole ? interpret(args.expression, frame, context, evaluateLine) : undefined;
      const answer = await (command ?? evaluateLine(line, !PASSIVE_CONTEXTS.includes(args.context ?? '')));
      if (Array.isArray(answer)) return { result: answer.map(printable).join('\n'), variablesReference: 0 };
      const { value } = answer;
      // Showing the result has a wait of its own, so that the expression is not evaluated twice.
      return withoutBlocking(context, cancelled, () => {
        const { value: text, ...rest } = describeValue(variableOf(answer.line, value), frame, context, format);
        return {
          result: args.context === 'clipboard' ? value.format({ hex: format?.hex, whole: true }) : text,
          ...rest,
        };
      });
    },

    async setExpression(
      args: DebugProtocol.SetExpressionArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.SetExpressionResponse>> {
      const { line, format } = withFormat(args, context);
      const frame = frameOf(args, context);
      if (line.count !== undefined) throw new DebuggerError('Several elements cannot be set at once; set each one.');
      const value = assignExpression(await context.stopped.evaluate(line.expression, { frame }), args.value, frame);
      context.state(MemoryViews).assigned(value);
      context.invalidate('variables');
      return describeValue(variableOf(line, applySuffixes(value, line)), frame, context, format);
    },

    completions(args: DebugProtocol.CompletionsArguments, context: Context): Body<DebugProtocol.CompletionsResponse> {
      const { client } = context;
      const frame = frameOf(args, context);
      const line = args.text.split('\n')[args.line === undefined ? 0 : args.line - client.line(1)] ?? '';
      const before = line.slice(0, Math.max(0, args.column - client.column(1)));
      const { start, items } = frame ? complete(before, frame) : { start: before.search(/\w*$/), items: [] };
      // Clients disagree on where `start` counts from. Without it, they all replace `length` characters before the cursor.
      const length = before.length - start;
      const targets = [
        ...items.map(({ label, kind }) => ({ label, type: ITEM_TYPES[kind] })),
        ...completeCommand(before).map((label) => ({ label, type: 'keyword' as const })),
      ];
      return {
        targets: targets.map((target, at) => ({
          ...target,
          length,
          sortText: String(at).padStart(4, '0'),
        })),
      };
    },
  },
};

/** Evaluates a line. If that assigns or calls, even on the way to an error, the client hears what may have changed. */
async function evaluateAndAnnounce(
  line: Suffixed,
  options: { frame: Frame | undefined; sideEffects: boolean },
  isConsole: boolean,
  context: Context,
): Promise<Evaluated> {
  const { session } = context;
  const { generation } = session.process;
  const evaluation = session.evaluate(line.expression, options);
  // An evaluation is synchronous, so a request that comes in later cannot have changed the generation yet.
  const hasChanged = session.process.generation !== generation;
  let plain: Value | undefined;
  try {
    plain = await evaluation;
  } finally {
    if (hasChanged) context.state(MemoryViews).assigned(plain);
    // The client answers this event by evaluating its watches again, so a watch that calls must not cause one.
    if (hasChanged && isConsole) context.invalidate('variables');
  }
  const count = line.count === undefined ? undefined : await session.evaluate(line.count, options);
  return { line, value: applySuffixes(plain, line, count) };
}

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
