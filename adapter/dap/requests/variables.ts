// Scopes and the variables in them.
import type { DebugProtocol } from '@vscode/debugprotocol';
import {
  assignExpression,
  type Children,
  childrenOf,
  DebuggerError,
  declarationOf,
  type Frame,
  hex,
  printable,
  type Row,
  type Scope,
  scopesOf,
  type Variable,
} from '../../../src/index';
import type { Context } from '../context';
import { MemoryViews } from '../events/memory-changes';
import { StaleSources } from '../events/stale-sources';
import type { Body, Feature } from '../feature';

/** How the variables below one reference are shown. */
interface Setting {
  readonly frame: Frame | undefined;
  readonly format?: DebugProtocol.ValueFormat;
}

/** What a variables reference stands for. */
interface Container extends Setting {
  readonly children: Children;
  /** The index of each element that has been sent, by its name. A map's entry is named by its key, not its index. */
  sent?: Map<string, number>;
}

/** The most elements in one response, however many a client asks for. */
const MOST_AT_ONCE = 10_000;
/** The protocol's counts are 32-bit integers. An expression still reaches the elements beyond. */
const LARGEST_COUNT = 2 ** 31 - 1;
const LAZY: readonly Scope['kind'][] = ['static', 'global', 'registers'];
const HINTS: Partial<Record<Scope['kind'], string>> = { registers: 'registers' };

export const variables: Feature = {
  capabilities: { supportsSetVariable: true, supportsValueFormattingOptions: true },
  requests: {
    scopes({ frameId }: DebugProtocol.ScopesArguments, context: Context): Body<DebugProtocol.ScopesResponse> {
      const frame = context.frames.get(frameId);
      context.state(StaleSources).check(frame.findSal().symtab);
      const stop = context.session.lastStop;
      const returnValue =
        stop?.reason === 'step' && stop.thread === frame.thread && frame.level === 0 ? stop.returnValue : undefined;
      const scopes = scopesOf(frame, { localsSummary: context.configuration?.localsSummary, returnValue });
      const hasBlocks = scopes.some(({ kind }) => kind === 'block');
      return {
        scopes: scopes.map((scope): DebugProtocol.Scope => {
          const { kind, name, block } = scope;
          const isLocals = kind === 'block' || (kind === 'summary' && !hasBlocks);
          return {
            name: printable(name),
            presentationHint: isLocals ? 'locals' : HINTS[kind],
            variablesReference: referenceTo(
              context,
              { frame },
              listOf(() => scope.rows()),
            ),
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
      const { children, frame } = container;
      const setting = { frame, format: context.client.format(format) ?? container.format };
      const length = filter === 'named' ? 0 : children.length;
      const named = filter === 'indexed' ? [] : children.named();
      const element = (index: number): Row => {
        const row = children.element(index);
        (container.sent ??= new Map()).set(printable(row.name), index);
        return row;
      };
      const [first, end] = [Math.max(0, start), count ? start + count : Infinity];
      const last = Math.min(length, end, first + MOST_AT_ONCE);
      const elements = Array.from({ length: Math.max(0, last - first) }, (_, at) => element(first + at));
      const left = Math.min(length, end) - last;
      const rest = left > 0 ? [{ name: '…', summary: `${left} more`, rows: () => [] }] : [];
      const rows = [...elements, ...rest, ...named.slice(Math.max(0, first - length), Math.max(0, end - length))];
      return { variables: rows.map((row) => describeRow(row, setting, context)) };
    },

    setVariable(
      { variablesReference, name, value, format }: DebugProtocol.SetVariableArguments,
      context: Context,
    ): Body<DebugProtocol.SetVariableResponse> {
      void context.stopped;
      const { variable, frame } = variableNamed(context, variablesReference, name);
      const assigned = assignExpression(variable.value, value, frame);
      context.state(MemoryViews).assigned(assigned);
      context.invalidate('variables');
      return describeValue({ ...variable, value: assigned }, frame, context, context.client.format(format));
    },

    locations(
      { locationReference }: DebugProtocol.LocationsArguments,
      context: Context,
    ): Body<DebugProtocol.LocationsResponse> {
      const declared = declarationOf(context.references<Variable>('location').get(locationReference));
      const { source, line, column } = (declared && context.client.position(declared)) ?? {};
      if (!source || line === undefined)
        throw new DebuggerError('The debug information does not say where it is declared.');
      return { source, line, column };
    },
  },
};

/** The variable of that name below a reference. */
export function variableNamed(
  context: Context,
  variablesReference: number,
  name: string,
): { variable: Variable; frame: Frame | undefined } {
  const { children, frame, sent } = context.references<Container>('variable').get(variablesReference);
  const index = sent?.get(name) ?? Number(/^\[(\d+)\]$/.exec(name)?.[1]);
  const rows = index < children.length ? [children.element(index)] : children.named();
  const variable = rows.find((row) => printable(row.name) === name);
  if (!variable || !('value' in variable)) throw new DebuggerError(`There is no variable ${name} here.`);
  return { variable, frame };
}

/** What a variable has in common with the responses to `evaluate`, `setVariable` and `setExpression`. */
export function describeValue(
  variable: Variable,
  frame: Frame | undefined,
  context: Context,
  format: DebugProtocol.ValueFormat | undefined,
): Omit<DebugProtocol.Variable, 'name' | 'evaluateName' | 'declarationLocationReference'> {
  const { value, role } = variable;
  const preview = context.client.reusable.previews.of(variable, format?.hex ?? false);
  const kind = role && (role === 'base' ? 'baseClass' : 'virtual');
  const attributes = preview.isReadOnly ? ['readOnly'] : undefined;
  const { generation } = value.target;
  const unfold = (): Container => {
    const present = generation === value.target.generation ? variable : { ...variable, value: value.live() };
    return { frame, format, children: childrenOf(present) ?? listOf(() => []) };
  };
  return {
    value: preview.text,
    type: preview.typeName,
    variablesReference: preview.hasChildren ? context.references<Container>('variable').addLazily(unfold) : 0,
    indexedVariables: Math.min(preview.elementCount, LARGEST_COUNT) || undefined,
    // A client that pages asks for the named ones only if it is told that there are any.
    namedVariables: preview.namedCount,
    // In DAP, a pointer's `memoryReference` is the address that it points to, not its own.
    memoryReference: preview.address === undefined ? undefined : hex(preview.address),
    presentationHint: (kind ?? attributes) && { kind, attributes },
  };
}

function describeRow(row: Row, setting: Setting, context: Context): DebugProtocol.Variable {
  const name = printable(row.name);
  if ('value' in row) {
    return {
      name,
      ...describeValue(row, setting.frame, context, setting.format),
      evaluateName: row.expression,
      declarationLocationReference: declarationOf(row) && context.references<Variable>('location').add(row),
    };
  }
  const variablesReference =
    name === '…'
      ? 0
      : referenceTo(
          context,
          setting,
          listOf(() => row.rows()),
        );
  return {
    name,
    value: row.summary,
    variablesReference,
    presentationHint: { kind: 'virtual', attributes: ['readOnly'] },
  };
}

function referenceTo(context: Context, { frame, format }: Setting, children: Children): number {
  return context.references<Container>('variable').add({ frame, format, children });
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
