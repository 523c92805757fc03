// A frame's scopes, in the order and with the names that every front end shows.
import { basename } from 'node:path';
import { At } from '../../dwarf/constants';
import type { Frame } from '../../frames/frame';
import type { Site } from '../../frames/site';
import { type Local, localsOf } from '../../frames/visibility';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import { type Block, enclosingBlocks } from '../../symtab/block';
import { VOID } from '../../symtab/types/builtin-types';
import { frameNameOf } from '../../symtab/names/frame-name';
import { type Objfile, objfileOf } from '../../symtab/objfile';
import type { DebugSymbol } from '../../symtab/symbol';
import type { StructType } from '../../symtab/types/type';
import { nameOfField } from '../../symtab/types/type-relations';
import type { Origin } from '../origin';
import { headOfRun } from './let-runs';
import { nonLocalVariable } from './non-locals';
import { outerFunctionsOf } from './outer-variables';
import { unavailable } from '../place';
import { capturedThis, closureOf, readOuterVariable, readSymbol } from './read-variable';
import { registersOf } from './register-values';
import { hasThreadLocals, threadLocalsOf } from './thread-locals';
import { Value } from '../value';
import { type Row, type Variable, withUniqueNames } from './variable';

/** One section of a variables pane, such as a block's locals or the registers. */
export interface Scope {
  readonly kind: 'summary' | 'block' | 'thread-local' | 'static' | 'global' | 'registers';
  /** The same at every stop, since an editor remembers by it what the user unfolded. */
  readonly name: string;
  readonly block?: Block;
  rows(): Row[];
}

/** Options for `scopesOf`. */
export interface ScopeOptions {
  /** Puts first a scope `Locals` with all that is visible. It stands in for the block scopes if there is only one. */
  readonly localsSummary?: boolean;
  /** What the function that was just stepped out of returned. It becomes the first row of the first scope. @internal */
  readonly returnValue?: Value;
}

/** Which locals a frame has, and in which scopes. That depends only on where in the code the frame is. */
interface Layout {
  readonly locals: readonly Local[];
  /** The argument that may stand for a lambda's captures. */
  readonly self: readonly Local[];
  /** The blocks that have variables, innermost first. */
  readonly ownBlocks: readonly { readonly block: Block; readonly own: readonly Local[] }[];
  readonly visible: readonly Local[];
  readonly declared: readonly Local[];
  /** Whether the function is written inside another, as GNU C allows. */
  readonly isNested: boolean;
}

const layouts = new WeakMap<Site, Layout>();

/** Tables of virtual functions, and the spare variable of Rust's `thread_local!`. */
const GENERATED_STATIC = /\{vtable\}$|^_vtable\$$|^__RUST_STD_INTERNAL_VAL$/;

/**
 * The scopes of a frame: its blocks from the innermost outward, then thread-locals, statics, globals and registers. No
 * value is read until `rows` is called.
 */
export function scopesOf(frame: Frame, options: ScopeOptions = {}): Scope[] {
  const { localsSummary = false, returnValue } = options;
  const origin: Origin = { program: frame.thread.host.program, frame };
  const { locals, self, ownBlocks, visible, declared, isNested } = cached(layouts, frame.site, () => layoutOf(frame));
  const rowsOf = (chosen: readonly Local[]) => (): Row[] =>
    withUniqueNames(
      chosen.flatMap(
        (local) =>
          (self.includes(local) && attempt(() => capturesOf(origin, locals))) || localVariable(origin, local, chosen),
      ),
    );
  const inner = ownBlocks.map(({ block, own }): Scope => ({
    kind: 'block',
    name: nameOf(block),
    block,
    rows: rowsOf(own),
  }));
  const outer = isNested ? outerScopesOf(origin, frame) : [];
  const blocks = [...inner, ...outer];
  const rows = (): Row[] => [...rowsOf(visible)(), ...outer.flatMap((scope) => scope.rows())];
  const summary: Scope = { kind: 'summary', name: 'Locals', block: ownBlocks.at(-1)?.block, rows };
  // A summary that replaces the only block lists shadowed variables too. A run of Rust `let`s has such, and no other
  // scope would show them.
  const isOnly = blocks.length === 1 && outer.length === 0;
  const unit = frame.block?.compunit;
  const local = [
    ...(localsSummary && blocks.length ? [isOnly ? { ...summary, rows: rowsOf(declared) } : summary] : []),
    ...(localsSummary && blocks.length === 1 ? [] : withUniqueNames(blocks)),
  ];
  return [
    ...(returnValue ? withReturnValue(local, returnValue, frame, localsSummary) : local),
    { kind: 'thread-local', name: 'Thread-local', rows: () => threadLocalRows(origin, frame) },
    { kind: 'static', name: 'Static', rows: () => fileVariables(origin, unit?.staticBlock) },
    { kind: 'global', name: 'Global', rows: () => fileVariables(origin, unit?.globalBlock) },
    { kind: 'registers', name: 'Registers', rows: () => registersOf(frame) },
  ];
}

function layoutOf(frame: Frame): Layout {
  const locals = localsOf(frame).filter(
    ({ symbol }) => !isGeneratedLocal(symbol.identifier) && !isPlacelessThis(symbol),
  );
  const enclosing = [...enclosingBlocks(frame.block)];
  const inOrder = enclosing.toReversed().flatMap((block) => locals.filter((local) => local.block === block));
  return {
    locals,
    self: locals.filter(isSelf),
    ownBlocks: enclosing.flatMap((block) => {
      const own = inOrder.filter((local) => headOfRun(local.block) === block);
      return own.length ? [{ block, own }] : [];
    }),
    visible: inOrder.filter(({ visibility }) => visibility === 'visible'),
    declared: inOrder.filter(({ visibility }) => visibility !== 'undeclared'),
    isNested: attempt(() => outerFunctionsOf(frame).length) !== 0,
  };
}

/** Puts the return value first in the first scope of locals. A frame that has no such scope gets one for it. */
function withReturnValue(scopes: readonly Scope[], value: Value, frame: Frame, localsSummary: boolean): Scope[] {
  const block = frame.block?.instance;
  const empty: Scope =
    block && !localsSummary
      ? { kind: 'block', name: nameOf(block), block, rows: () => [] }
      : { kind: 'summary', name: 'Locals', block, rows: () => [] };
  const [first = empty, ...others] = scopes;
  return [{ ...first, rows: () => [{ name: 'Return value', value }, ...first.rows()] }, ...others];
}

/** In a nested function of GNU C, one for each function around it. */
function outerScopesOf(origin: Origin, frame: Frame): Scope[] {
  const functions = attempt(() => outerFunctionsOf(frame)) ?? [];
  return functions
    .filter(({ variables }) => variables.length > 0)
    .map((outer) => ({
      kind: 'block',
      name: `Function ${outer.name}`,
      block: outer.frame?.block?.instance,
      rows: () =>
        outer.variables.map((symbol) => {
          const name = symbol.identifier;
          return { name, expression: name, value: readOuterVariable(origin, outer, symbol) };
        }),
    }));
}

function nameOf({ function: symbol, compunit, line, endLine }: Block): string {
  if (symbol) return `Function ${compunit.language === 'rust' ? frameNameOf(symbol) : symbol.name}`;
  if (line === undefined) return 'Block';
  return line === endLine ? `Block (line ${line})` : `Block (lines ${line}–${endLine})`;
}

/** What compilers declare for range-based `for`, variable-length arrays and `__func__`. It can still be evaluated. */
export function isGeneratedLocal(identifier: string): boolean {
  return /^(__for_(range|begin|end)|__(range|begin|end)\d+|__vla_expr\d+|__func__|__(PRETTY_)?FUNCTION__|__in_chrg|__vtt_parm)\s*$/.test(
    identifier,
  );
}

/** GCC declares a `this` with no location in a lambda that captures `*this`. The capture is listed instead. */
function isPlacelessThis({ identifier, isArgument, addrClass }: DebugSymbol): boolean {
  return identifier === 'this' && !isArgument && addrClass === 'optimized-out';
}

function isSelf({ symbol }: Local): boolean {
  return symbol.isArgument && /^(this|__closure)$/.test(symbol.identifier);
}

/**
 * A lambda's captures, or undefined outside a lambda. Those that are also locals are left out: GCC declares each as
 * one, and Clang does not.
 */
function capturesOf(origin: Origin, locals: readonly Local[]): Variable[] | undefined {
  const closure = closureOf(origin);
  if (!closure) return undefined;
  const type = closure.type.resolved as StructType;
  return type.fields.flatMap((field) => {
    const name = nameOfField(type, field);
    const isListed = locals.some(({ symbol }) => symbol.identifier === name && !(symbol.isArgument && name === 'this'));
    const declared = { objfile: objfileOf(type), die: field.die };
    const value = (name === 'this' && capturedThis(closure)) || closure.field(field);
    return name === undefined || isListed ? [] : [{ name, expression: name, value, declared }];
  });
}

function localVariable(origin: Origin, { symbol, visibility, tag }: Local, siblings: readonly Local[]): Variable {
  const { identifier } = symbol;
  if (visibility === 'undeclared')
    return {
      name: identifier,
      value: new Value(origin, symbol.type ?? VOID, unavailable('not yet declared'), undefined, { symbol }),
    };
  const value = readSymbol(origin, symbol);
  if (visibility === 'visible') return { name: identifier, expression: identifier, value };
  const namesakes = siblings.filter(
    (other) => other.visibility === 'shadowed' && other.symbol.identifier === identifier,
  );
  const line = namesakes.length > 1 ? `, line ${symbol.line}` : '';
  return { name: `${identifier} (shadowed${line})`, expression: tag, value };
}

function threadLocalRows(origin: Origin, frame: Frame): Row[] {
  const rowsOf = (objfile: Objfile): Row[] => withDeclaredNames(threadLocalsOf(origin, objfile));
  const others = origin.program.objfiles.filter(
    (objfile) => objfile !== frame.objfile && hasThreadLocals(origin, objfile),
  );
  return withUniqueNames([
    ...(frame.objfile ? rowsOf(frame.objfile) : []),
    ...others.map((objfile) => ({
      name: basename(objfile.filename),
      summary: '',
      rows: () => rowsOf(objfile),
    })),
  ]);
}

/** A `thread_local!` goes by the name in the source, without its modules, unless another has that name too. */
function withDeclaredNames(variables: readonly Variable[]): Variable[] {
  const ownName = ({ name }: Variable): string => name.replace(/.*::/, '');
  return variables.map((variable) => {
    const isOwn = variable.value.symbol?.symtab.compunit.language === 'rust' && !variable.name.startsWith('std::');
    const isUnique = isOwn && variables.every((other) => other === variable || ownName(other) !== ownName(variable));
    return isUnique ? { ...variable, name: ownName(variable) } : variable;
  });
}

/**
 * The variables of a static or global block. System headers bring in hundreds of constants, which are left out but can
 * still be evaluated.
 */
function fileVariables(origin: Origin, block: Block | undefined): Row[] {
  const symbols = [...(block ?? [])].filter((symbol) => {
    if (!symbol.isObject || symbol.addrClass === 'thread-local' || symbol.die.flag(At.artificial)) return false;
    if (GENERATED_STATIC.test(symbol.identifier)) return false;
    return !symbol.symtab.isLibraryCode || symbol.block.compunit.symtabs[0].isLibraryCode;
  });
  return withUniqueNames(symbols.map((symbol) => nonLocalVariable(origin, symbol)));
}
