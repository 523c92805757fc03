// The names of a source text, and the symbols of the block tree, as values in a stopped program.
import type { Frame } from '../frames/frame';
import { isDeclared, type Local, localsOf } from '../frames/visibility';
import { attempt } from '../support/errors';
import { enclosingBlocks } from '../symtab/block';
import { programOf } from '../symtab/program';
import type { DebugSymbol } from '../symtab/symbol';
import { nonLocalVariable } from '../values/variables/non-locals';
import type { Value } from '../values/value';
import type { SourceFile } from './source-file';
import { variablesUnder } from './source-function';
import type { Token } from './tokens';

/** How far up the stack a block is looked for. */
const MOST_FRAMES = 50;

const KEYWORDS = new Set(['sizeof', 'true', 'false']);

/** Turns the names in a source text into expressions for one frame, as hovers and inline values need. */
export class FrameNames {
  /**
   * False if edits have moved the function away from its compiled lines. A name is then looked up at the frame's
   * position, not where it is written.
   */
  readonly isInStep: boolean;
  private readonly locals: Local[];

  constructor(
    private readonly frame: Frame,
    private readonly source: SourceFile,
    isEdited: boolean,
  ) {
    this.locals = localsOf(frame);
    const instance = frame.block?.instance;
    const owner = instance && isEdited && source.functions().find((candidate) => candidate.hasCopy(instance));
    this.isInStep = !owner || source.isInStep(owner);
  }

  /** An expression for the variable that a name means where it is written. Undefined if it has no value now. */
  expressionFor(name: Token): string | undefined {
    if (!this.isInStep) return name.text;
    const meaning = this.source.meaningOf(name);
    const instance = this.frame.block?.instance;
    if (meaning?.kind === 'non-local') return watchExpression(meaning.symbol, this.frame);
    if (!meaning || !instance) return undefined;
    if (meaning.kind === 'member') {
      if (!meaning.within.hasCopy(instance)) return undefined;
      return this.locals.some(({ symbol }) => symbol.identifier === name.text) ? `this->${name.text}` : name.text;
    }
    const { variable } = meaning.declaration;
    if (!variable.owner.hasCopy(instance)) return this.captured(name);
    const symbol = variable.owner.symbolIn(instance, variable);
    const local = this.locals.find((candidate) => candidate.symbol === symbol);
    if (!local || local.visibility === 'undeclared') return undefined;
    return local.visibility === 'visible' ? name.text : local.tag;
  }

  /** For the last name of `a.b->c[i].d`, that whole expression, with the token at which it starts. */
  pathTo(name: Token): { readonly expression: string; readonly first: Token } | undefined {
    const { tokens, walk } = this.source;
    let first = name;
    while (['.', '->', '::'].includes(walk.textAt(first.index - 1))) {
      let at = first.index - 2;
      while (walk.textAt(at) === ']') at = (tokens[at].partner?.index ?? 0) - 1;
      const isQualifier = walk.textAt(first.index - 1) === '::';
      if (!tokens[at]?.isName && isQualifier) break;
      if (!tokens[at]?.isName) return undefined;
      first = tokens[at];
    }
    const parts = tokens.slice(first.index, name.index + 1).map((token) => {
      if (token.text === '::' || walk.textAt(token.index + 1) === '::') return '';
      const isVariable =
        token.isName && !KEYWORDS.has(token.text) && !['.', '->'].includes(walk.textAt(token.index - 1));
      return isVariable ? this.expressionFor(token) : token.text;
    });
    return parts.includes(undefined) ? undefined : { expression: parts.join(''), first };
  }

  /** Inside the running lambda, a variable of the enclosing function can be read only if the lambda has captured it. */
  private captured(name: Token): string | undefined {
    const { block } = this.frame;
    const innermost = this.source.functionsAround(name).at(0);
    if (!block?.instance || !innermost?.hasCopy(block.instance)) return undefined;
    const { symbol, isFieldOfThis } = programOf(block.owner).lookupSymbol(name.text, { block });
    const isCapture = symbol?.block === block.instance && (symbol.line ?? 0) <= innermost.line;
    return isFieldOfThis || isCapture ? name.text : undefined;
  }
}

/** An expression that means this very symbol whenever its block is the current one. */
export function watchExpression(symbol: DebugSymbol, frame: Frame | undefined): string | undefined {
  const { instance } = symbol.block;
  if (!instance) return nonLocalVariable({ program: programOf(symbol.owner), frame }, symbol).expression;
  const local = frame && localsOf(frame).find((candidate) => candidate.symbol === symbol);
  const hasNamesake = variablesUnder(instance).some(
    (other) => other !== symbol && other.identifier === symbol.identifier,
  );
  return hasNamesake ? (local?.tag ?? `${symbol.identifier}#${symbol.line ?? 0}`) : symbol.identifier;
}

/** A variable's value, from the nearest frame at or above `start` that is in its block. */
export function valueOnStack(symbol: DebugSymbol, start: Frame): Value | undefined {
  if (!symbol.isObject) return undefined;
  const frame = needsNoFrame(symbol) ? start : frameHolding(symbol, start);
  return frame && attempt(() => symbol.value(frame));
}

/** The variable that `valueOnStack` reads, as an expression and the frame in which that means it. @internal */
export function expressionOnStack(symbol: DebugSymbol, start: Frame): { expression: string; frame: Frame } | undefined {
  const frame = needsNoFrame(symbol) ? start : frameHolding(symbol, start);
  if (!frame || !symbol.isObject) return undefined;
  const local = localsOf(frame).find((candidate) => candidate.symbol === symbol);
  const expression = local ? watchExpression(symbol, frame) : nonLocalExpression(symbol, frame);
  return expression === undefined ? undefined : { expression, frame };
}

function nonLocalExpression(symbol: DebugSymbol, frame: Frame): string | undefined {
  const { owner, block, die } = symbol;
  // A function's static variable has one symbol in its block, and another that is found by `function::variable`.
  const named = block.instance ? owner.symbolOf(die) : symbol;
  return nonLocalVariable({ program: programOf(owner), frame }, named).expression;
}

function needsNoFrame({ block, addrClass }: DebugSymbol): boolean {
  return !block.die || addrClass === 'static' || addrClass === 'thread-local';
}

/** The nearest call of a local's function at or above `start`, if the local exists there. */
function frameHolding(symbol: DebugSymbol, start: Frame): Frame | undefined {
  const { block } = symbol;
  let frame: Frame | undefined = start;
  for (let count = 0; frame && count < MOST_FRAMES; frame = frame.older, count++) {
    const here = frame;
    if (here.block?.instance !== block.instance) continue;
    const isLive = [...enclosingBlocks(here.block)].includes(block) && isDeclared(symbol, here);
    return isLive ? here : undefined;
  }
  return undefined;
}
