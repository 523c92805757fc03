// Finding the code of a Rust future from its type. The type is an enum: three fixed variants, and then one for each
// await.
import { At } from '../../dwarf/constants';
import { type FileAddress, inRanges } from '../../support/address';
import { cached } from '../../support/collections';
import { attempt } from '../../support/errors';
import type { Block } from '../block';
import { objfileOf } from '../objfile';
import { type Coroutine, coroutineOf, stateTypeOf } from './coroutine';
import { symtabsNamed } from '../sources/file-search';
import { type FlowNode, flowGraphOf } from '../lines/flow-graph';
import { withoutArguments } from '../names/names';
import { isOptimized } from '../lines/prologue';
import type { SourcePosition } from '../sal';
import type { DebugSymbol } from '../symbol';
import { isSameFile } from '../symtab';
import type { Field, StructType } from '../types/type';

export const enum FutureIndex {
  unresumed,
  returned,
  panicked,
  firstAwait,
}

const bodies = new WeakMap<StructType, Block[]>();
const ramps = new WeakMap<Block, Block | undefined>();
const dropGlue = new WeakMap<StructType, Block[]>();

/** The variants of a future, in the order of `FutureIndex`. */
export function variantsOf(future: StructType): Field[] {
  const variants: Field[] = [];
  for (const { tag = 0n, field } of future.definition.variantPart()?.variants ?? []) {
    if (tag === BigInt(variants.length)) variants.push(field);
  }
  return variants;
}

export function membersOfVariant({ type }: Field): readonly Field[] {
  return type.kind === 'struct' ? type.fields : [];
}

/** The identifier of the async function, or of the function that the async block is in. */
export function functionAround(future: StructType): string {
  let scope = future.definition.die.parent;
  while (scope?.name?.startsWith('{')) scope = scope.parent;
  return withoutArguments(scope?.name ?? '');
}

/** The functions that poll the future. Each crate may have its own copy. */
export function bodiesOfFuture(future: StructType): Block[] {
  return cached(bodies, future, () => partsAt(codeOnLineOf(future, FutureIndex.unresumed), future, 'resume'));
}

/** For an async block that a macro has made of an async function, that function. */
export function functionWrapping(body: Block): Block | undefined {
  const coroutine = body.function?.identifier.startsWith('{async_block') ? coroutineOf(body) : undefined;
  const find = (): Block | undefined => {
    const future = stateTypeOf(coroutine!);
    return future && partsAt(codeOnLineOf(future, FutureIndex.returned), future, 'ramp').at(0);
  };
  return coroutine && !body.symtab?.isLibraryCode ? cached(ramps, body, () => attempt(find)) : undefined;
}

/**
 * The functions that drop the future. They are found by their ELF symbols, which is much quicker than the name index.
 */
export function dropGlueOfFuture(future: StructType): Block[] {
  return cached(dropGlue, future, () => {
    const name = functionAround(future);
    // rustc has two ways to mangle a name, and the newer one puts the length before each part.
    const mentions = [`..${name}..$u7b$$u7b$closure`, `..${name}$LT$`, `${name.length}${name}`];
    const addresses = objfileOf(future)
      .elfSymbolTables()
      .flatMap((table) => mentions.flatMap((mention) => table.containing(mention)))
      .filter((symbol) => /drop_(in_place|glue)/.test(symbol.name))
      .map(({ address }) => address);
    return partsAt(addresses, future, 'destroy');
  });
}

/**
 * The addresses at which an unoptimised body continues once the await with this index is over or, if `extent` is
 * `line`, once its whole line is. A future may be polled thousands of times before then, and all the polling code has
 * the line and column of the word `await`. The result is empty if the exits are not certain.
 */
export function exitsOfAwait(future: StructType, index: number, body: Block, extent: 'await' | 'line'): FileAddress[] {
  const polls = isOptimized(body) ? [] : awaiteesOf(future, index, body).flatMap(({ block }) => block.fileRanges);
  const placeOf = ({ row, address }: FlowNode): string | undefined =>
    row && body.compunit.innermostBlock(address)?.instance === body
      ? [row.file, row.line, extent === 'await' && row.column].join()
      : undefined;
  const waiting = new Set(
    polls.length ? flowGraphOf(body, 'exact').filter(({ address }) => inRanges(polls, address)) : [],
  );
  const places = new Set([undefined, ...[...waiting].map(placeOf)]);
  const exits = new Set<FileAddress>();
  for (const { successors } of waiting) {
    for (const next of successors) {
      if (places.has(placeOf(next))) waiting.add(next);
      else exits.add(next.address);
    }
  }
  // One return is the suspension. A second one could end the function without passing an exit.
  const returns = [...waiting].filter(({ branch }) => branch?.flow === 'return');
  return returns.length === 1 ? [...exits] : [];
}

/**
 * The variables, in or under `block`, that may hold the future which the await with this index waits for. Each is in a
 * block of its own, which covers the code that polls it. There may be several, because the await's variant gives only a
 * line, and in `join!` that is a line of the macro.
 */
export function awaiteesOf(future: StructType, index: number, block: Block): DebugSymbol[] {
  const variant = variantsOf(future).at(index);
  const awaited = variant && membersOfVariant(variant).findLast(({ name }) => name === '__awaitee');
  const all = awaited ? awaiteesIn(block.instance!).filter(({ type }) => type?.name === awaited.type.name) : [];
  // The variable is declared where the awaited expression starts, and the variant where it ends.
  const { symtab, line: end = 0 } = declaredAt(future, index);
  const starts = all.map(({ line = 0 }) => (line <= end && isSameFile(symtab, block.symtab) ? line : 0));
  const start = Math.max(0, ...starts);
  const within = awaiteesIn(block);
  return all.filter((awaitee) => (start === 0 || awaitee.line === start) && within.includes(awaitee));
}

/** Where the await with this index is written. For one in a macro, where the macro is used, if that can be told. */
export function positionOfAwait(future: StructType, index: number): SourcePosition {
  const declared = declaredAt(future, index);
  if (isSameFile(declared.symtab, declaredAt(future, FutureIndex.unresumed).symtab)) return declared;
  const body = bodiesOfFuture(future).at(0);
  const awaitees = body ? awaiteesOf(future, index, body) : [];
  return awaitees.length === 1 ? awaitees[0] : declared;
}

function codeOnLineOf(future: StructType, index: number): FileAddress[] {
  const { symtab, line } = declaredAt(future, index);
  const files = symtab ? symtabsNamed(objfileOf(future), symtab.fullname()) : [];
  return files.flatMap((file) => file.compunit.rowsOf(file).flatMap((row) => (row.line === line ? row.address : [])));
}

function declaredAt(future: StructType, index: number): SourcePosition {
  const die = variantsOf(future).at(index)?.die;
  const symtab = die && objfileOf(future).compunitOf(die.unit).symtabNumbered(die.number(At.decl_file));
  return { symtab, line: die?.number(At.decl_line) };
}

function awaiteesIn(block: Block): DebugSymbol[] {
  return [
    ...block.symbols.filter(({ identifier }) => identifier === '__awaitee'),
    ...block.children.filter(({ kind }) => kind === 'lexical').flatMap(awaiteesIn),
  ];
}

function partsAt(addresses: readonly FileAddress[], future: StructType, part: Coroutine['part']): Block[] {
  const functions = new Set(addresses.flatMap((at) => objfileOf(future).blockAt(at)?.outermost ?? []));
  return [...functions].filter((body) => {
    const coroutine = coroutineOf(body);
    return coroutine?.part === part && stateTypeOf(coroutine)?.name === future.name;
  });
}
