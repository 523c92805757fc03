// A nested function of GNU C sees the variables of the functions around it, which are in older frames.
import { At, Tag } from '../../dwarf/constants';
import { evaluateNumber } from '../../dwarf/expression/evaluate';
import type { Die } from '../../dwarf/info';
import { locationAt } from '../../dwarf/lists';
import type { Frame } from '../../frames/frame';
import { EvaluationContext } from '../../frames/evaluation-context';
import { localsOf } from '../../frames/visibility';
import { uniqueBy } from '../../support/collections';
import { attempt } from '../../support/errors';
import { declarationOf } from '../../symtab/names/names';
import type { DebugSymbol } from '../../symtab/symbol';

export interface OuterFunction {
  readonly name: string;
  /** The call of it that this call of the nested function belongs to. Undefined if that cannot be found. */
  readonly frame: Frame | undefined;
  /** The outer function's variables that are visible in the nested function. Without a frame, they have no values. */
  readonly variables: readonly DebugSymbol[];
}

/** The functions that the frame's own is written in, innermost first. */
export function outerFunctionsOf(innermost: Frame): OuterFunction[] {
  const symbol = innermost.function;
  if (innermost.block?.compunit.language !== 'c' || !symbol) return [];
  const { owner } = symbol;
  const functions: OuterFunction[] = [];
  let frame: Frame | undefined = innermost;
  let taken: Set<string> | undefined;
  for (let inner = declarationOf(symbol.die), scopes; (scopes = scopesAround(inner)).length > 0;) {
    const outer = scopes[scopes.length - 1];
    const line = inner.number(At.decl_line) ?? Infinity;
    taken ??= visibleNames(innermost);
    frame &&= frameAround(frame, outer);
    const placed = frame ? localsOf(frame).map((local) => local.symbol) : [];
    const declared = scopes.flatMap((scope) => scope.children([Tag.formal_parameter, Tag.variable]));
    const symbols = declared.map((die) => placed.find((local) => isCopyOf(local.die, die)) ?? owner.symbolOf(die));
    const visible = symbols.filter((each) => each.die.name && (each.line ?? 0) <= line && !taken?.has(each.identifier));
    const variables = uniqueBy(visible, ({ identifier }) => identifier);
    for (const { identifier } of variables) taken.add(identifier);
    functions.push({ name: outer.name ?? '', frame, variables });
    inner = outer;
  }
  return functions;
}

/** The blocks around an entry, ending with a function. There are none for one that is not in a function. */
function scopesAround(die: Die): Die[] {
  const scopes: Die[] = [];
  for (let scope = die.parent; scope; scope = scope.parent) {
    scopes.push(scope);
    if (scope.tag === Tag.subprogram) return scopes;
  }
  return [];
}

function visibleNames(frame: Frame): Set<string> {
  const visible = localsOf(frame).filter(({ visibility }) => visibility === 'visible');
  return new Set(visible.map(({ symbol }) => symbol.identifier));
}

function isCopyOf(die: Die | undefined, original: Die): boolean {
  return die?.lineage().some((entry) => entry.is(original)) ?? false;
}

/** The outer function may be on the stack several times. The static link has the frame address of the one that is meant. */
function frameAround(nested: Frame, outer: Die): Frame | undefined {
  const { physical } = nested.state;
  const holder = nested.isInlined ? undefined : nested.function?.die.holderOf(At.static_link);
  const readLink = (): bigint | undefined => {
    const context = physical.objfile && new EvaluationContext(physical.objfile, physical);
    const link = holder && context && locationAt(holder, At.static_link, context.pc);
    return link && context && evaluateNumber(link, context);
  };
  const link = attempt(readLink);
  const calls: Frame[] = [];
  for (let frame = nested.older; frame && calls.length < 2; frame = frame.older) {
    if (!isCopyOf(frame.function?.die, outer)) continue;
    if (frame.state.physical === physical || frame.state.physical.cfa === link) return frame;
    if (link === undefined) calls.push(frame);
  }
  return calls.length === 1 ? calls[0] : undefined;
}
