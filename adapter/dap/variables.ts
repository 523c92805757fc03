// Scopes and the variables in them.
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  type Children,
  childrenOf,
  DebuggerError,
  type Frame,
  hex,
  printable,
  type Row,
  type Scope,
  scopesOf,
  type Variable,
} from '../../src/index';
import type { Context } from './context';
import type { Body, Feature } from './feature';

/** What a variables reference stands for. */
interface Container {
  readonly frame: Frame | undefined;
  children(): Children | undefined;
}

/** The most elements for a client that asks for all of them. */
const UNPAGED_LIMIT = 10_000;
const LAZY: readonly Scope['kind'][] = ['static', 'global', 'registers'];

export const variables: Feature = {
  capabilities: { supportsSetVariable: true, supportsValueFormattingOptions: true },
  requests: {
    scopes({ frameId }: DebugProtocol.ScopesArguments, context: Context): Body<DebugProtocol.ScopesResponse> {
      const frame = context.frames.get(frameId);
      const scopes = scopesOf(frame, { localsSummary: context.configuration?.localsSummary });
      const hasBlocks = scopes.some(({ kind }) => kind === 'block');
      const stop = context.session.lastStop;
      const returned =
        stop?.reason === 'step' && stop.thread === frame.thread && frame.level === 0 ? stop.returnValue : undefined;
      return {
        scopes: scopes.map((scope, index): DebugProtocol.Scope => {
          const { kind, name, block } = scope;
          const rows = (): Row[] => [
            ...(returned && index === 0 ? [{ name: 'Return value', value: returned }] : []),
            ...scope.rows(),
          ];
          const isLocals = kind === 'block' || (kind === 'summary' && !hasBlocks);
          return {
            name: printable(name),
            presentationHint: isLocals ? 'locals' : kind === 'registers' ? 'registers' : undefined,
            variablesReference: referenceTo(context, frame, () => listOf(rows)),
            expensive: LAZY.includes(kind),
            ...(block && context.client.position(block)),
            endLine: block?.endLine && context.client.line(block.endLine),
          };
        }),
      };
    },

    variables(
      { variablesReference, filter, start = 0, count, format }: DebugProtocol.VariablesArguments,
      context: Context,
    ): Body<DebugProtocol.VariablesResponse> {
      const container = context.references<Container>('variable').get(variablesReference);
      const children = container.children();
      const named = filter === 'indexed' ? [] : (children?.named() ?? []);
      const total = named.length + (filter === 'named' ? 0 : (children?.length ?? 0));
      const end = Math.min(total, start + (count || named.length + UNPAGED_LIMIT));
      const rows = Array.from(
        { length: Math.max(0, end - start) },
        (_, at) => named[start + at] ?? children?.element(start + at - named.length),
      );
      const rest = count || end >= total ? [] : [{ name: '…', value: `${total - end} more`, variablesReference: 0 }];
      return { variables: [...rows.map((row) => describeRow(row, container.frame, context, format)), ...rest] };
    },

    async setVariable(
      { variablesReference, name, value, format }: DebugProtocol.SetVariableArguments,
      context: Context,
    ): Promise<Body<DebugProtocol.SetVariableResponse>> {
      const container = context.references<Container>('variable').get(variablesReference);
      const { frame } = container;
      const row = rowNamed(container.children(), name);
      if (!row || !('value' in row)) throw new DebuggerError(`There is no variable ${name} here.`);
      const assigned = row.value.assign(await context.stopped.evaluate(value, { frame }));
      return describeVariable({ ...row, value: assigned }, frame, context, format);
    },
  },
};

export function describeVariable(
  variable: Variable,
  frame: Frame | undefined,
  context: Context,
  format: DebugProtocol.ValueFormat | undefined,
): Omit<DebugProtocol.Variable, 'name'> {
  const { value, expression } = variable;
  const children = childrenOf(variable);
  return {
    value: value.format({ hex: format?.hex }),
    type: printable(value.type.name),
    evaluateName: expression,
    variablesReference: children
      ? referenceTo(context, frame, () => childrenOf({ ...variable, value: value.live() }))
      : 0,
    indexedVariables: children?.length || undefined,
    memoryReference: value.address === undefined ? undefined : hex(value.address),
    presentationHint: value.isReadOnly ? { attributes: ['readOnly'] } : undefined,
  };
}

function describeRow(
  row: Row,
  frame: Frame | undefined,
  context: Context,
  format: DebugProtocol.ValueFormat | undefined,
): DebugProtocol.Variable {
  const name = printable(row.name);
  if ('value' in row) return { name, ...describeVariable(row, frame, context, format) };
  const variablesReference = referenceTo(context, frame, () => listOf(() => row.rows()));
  return {
    name,
    value: row.summary,
    variablesReference,
    presentationHint: { kind: 'virtual', attributes: ['readOnly'] },
  };
}

function referenceTo(context: Context, frame: Frame | undefined, children: Container['children']): number {
  return context.references<Container>('variable').add({ frame, children });
}

function listOf(named: () => Row[]): Children {
  return {
    named,
    length: 0,
    element() {
      throw new DebuggerError('This list has no elements.');
    },
  };
}

function rowNamed(children: Children | undefined, name: string): Row | undefined {
  const index = Number(/^\[(\d+)\]$/.exec(name)?.[1]);
  return children && index < children.length
    ? children.element(index)
    : children?.named().find((row) => printable(row.name) === name);
}
