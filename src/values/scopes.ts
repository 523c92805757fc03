// A frame's scopes, in the order and with the names that every front end shows.
import { basename } from 'node:path';
import { At } from '../dwarf/constants';
import type { Frame } from '../frames/frame';
import { type Local, localsOf } from '../frames/visibility';
import { type Block, enclosingBlocks } from '../symtab/block';
import { VOID } from '../symtab/builtin-types';
import { isSystemPath } from '../symtab/source-paths';
import { nonLocalVariable } from './non-locals';
import { unavailable } from './place';
import { readSymbol } from './read-variable';
import { registersOf } from './register-values';
import { hasThreadLocals, threadLocalsOf } from './thread-locals';
import { type Origin, Value } from './value';
import { type Row, type Variable, withUniqueNames } from './variable';

export interface Scope {
  readonly kind: 'summary' | 'block' | 'thread-local' | 'static' | 'global' | 'registers';
  /** The same at every stop, since an editor remembers by it what the user unfolded. */
  readonly name: string;
  readonly block?: Block;
  rows(): Row[];
}

export interface ScopeOptions {
  /** Puts first a scope `Locals` with all that is visible. It stands in for the block scopes if there is only one. */
  readonly localsSummary?: boolean;
}

export function scopesOf(frame: Frame, { localsSummary = false }: ScopeOptions = {}): Scope[] {
  const origin: Origin = { program: frame.thread.host.program, frame };
  const locals = localsOf(frame).filter(({ symbol }) => !isCompilersOwn(symbol.identifier));
  const rowsOf = (chosen: readonly Local[]) => (): Row[] =>
    withUniqueNames(chosen.map((local) => localVariable(origin, local)));
  const blocks = [...enclosingBlocks(frame.block)].flatMap((block): Scope[] => {
    const own = locals.filter((local) => local.block === block);
    return own.length ? [{ kind: 'block', name: nameOf(block), block, rows: rowsOf(own) }] : [];
  });
  const visible = blocks
    .toReversed()
    .flatMap(({ block }) => locals.filter((local) => local.block === block && local.visibility === 'visible'));
  const summary: Scope = { kind: 'summary', name: 'Locals', block: blocks.at(-1)?.block, rows: rowsOf(visible) };
  const unit = frame.block?.compunit;
  return [
    ...(localsSummary && blocks.length ? [summary] : []),
    ...(localsSummary && blocks.length === 1 ? [] : withUniqueNames(blocks)),
    { kind: 'thread-local', name: 'Thread-local', rows: () => threadLocalRows(origin, frame) },
    { kind: 'static', name: 'Static', rows: () => fileVariables(origin, unit?.staticBlock) },
    { kind: 'global', name: 'Global', rows: () => fileVariables(origin, unit?.globalBlock) },
    { kind: 'registers', name: 'Registers', rows: () => registersOf(frame) },
  ];
}

function nameOf({ function: symbol, line, endLine }: Block): string {
  if (symbol) return `Function ${symbol.name}`;
  return line === undefined ? 'Block' : line === endLine ? `Block (line ${line})` : `Block (lines ${line}–${endLine})`;
}

/** What compilers declare for range-based `for`, variable-length arrays and `__func__`. It can still be evaluated. */
function isCompilersOwn(identifier: string): boolean {
  return /^(__for_(range|begin|end)|__(range|begin|end)\d+|__vla_expr\d+|__func__|__(PRETTY_)?FUNCTION__|__in_chrg|__vtt_parm)\s*$/.test(
    identifier,
  );
}

function localVariable(origin: Origin, { symbol, visibility, tag }: Local): Variable {
  const { identifier } = symbol;
  if (visibility === 'undeclared')
    return { name: identifier, value: new Value(origin, symbol.type ?? VOID, unavailable('not yet declared')) };
  const value = readSymbol(origin, symbol);
  return visibility === 'shadowed'
    ? { name: `${identifier} (shadowed)`, expression: tag, value }
    : { name: identifier, expression: identifier, value };
}

function threadLocalRows(origin: Origin, frame: Frame): Row[] {
  const others = origin.program.objfiles.filter(
    (objfile) => objfile !== frame.objfile && hasThreadLocals(origin, objfile),
  );
  return withUniqueNames([
    ...(frame.objfile ? threadLocalsOf(origin, frame.objfile) : []),
    ...others.map((objfile) => ({
      name: basename(objfile.filename),
      summary: '',
      rows: () => threadLocalsOf(origin, objfile),
    })),
  ]);
}

/** System headers bring in hundreds of constants, which are left to be evaluated by name. */
function fileVariables(origin: Origin, block: Block | undefined): Row[] {
  const symbols = [...(block ?? [])].filter((symbol) => {
    if (!symbol.isObject || symbol.addrClass === 'thread-local' || symbol.die.flag(At.artificial)) return false;
    return !isSystemPath(symbol.symtab.buildPath) || isSystemPath(symbol.block.compunit.symtabs[0].buildPath);
  });
  return withUniqueNames(symbols.map((symbol) => nonLocalVariable(origin, symbol)));
}
