// Completing the name at the end of a half-written expression. Nothing in the program is run or changed.
import type { Frame } from '../frames/frame';
import { uniqueBy } from '../support/collections';
import { attempt } from '../support/errors';
import { splitName } from '../symtab/names/names';
import type { StructType } from '../symtab/types/type';
import { completeObject } from '../values/dynamic-type';
import { activeVariant } from '../values/members';
import type { Origin } from '../values/origin';
import type { Value } from '../values/value';
import { contentOf, layersOf } from './access';
import { evaluate } from './evaluate';
import { knownMethods } from './calls/known-methods';
import { languageOf, typeNamed } from './names';
import { rustNamesAfter, rustNamesInScope } from './rust/completions';
import { membersOf, type Suggestion, visibleNames } from './suggestions';

/** The names that could complete an expression. */
export interface Completions {
  /** The offset of the half-written name that an item replaces. That name runs to the end of the text. */
  readonly start: number;
  readonly items: readonly Suggestion[];
}

const MOST_ITEMS = 200;

/** Completes the name at the end of `text`, as the frame sees it. */
export function complete(text: string, frame: Frame): Completions {
  const origin: Origin = { program: frame.thread.host.program, frame };
  const start = startOf(text, /[\p{L}\w$]/u);
  const [before, written] = [text.slice(0, start), text.slice(start)];
  // Names that start with an underscore belong to the implementation, and come only when asked for.
  const isWanted = ({ label }: Suggestion): boolean =>
    label.startsWith(written) && /^[\p{L}\w$]+$/u.test(label) && (written !== '' || !/^_[_A-Z]/.test(label));
  const all = attempt(() => [...candidates(origin, before, written)]) ?? [];
  return { start, items: uniqueBy(all.filter(isWanted), ({ label }) => label).slice(0, MOST_ITEMS) };
}

function* candidates(origin: Origin, before: string, written: string): Generator<Suggestion> {
  const [, head, operator] = /^(.*?)(\.|->|::)$/s.exec(before.trimEnd()) ?? [];
  const isRust = languageOf(origin) === 'rust';
  if (written.startsWith('$')) {
    const { registers } = origin.program.host.target.architecture;
    yield* registers.all.map(({ name }) => ({ label: `$${name}`, kind: 'register' as const }));
  } else if (operator === '::' && isRust) {
    yield* rustNamesAfter(origin, head.slice(startOf(head, /[\p{L}\w:]/u)));
  } else if (operator === '::') {
    const type = languageOf(origin) === 'c++' ? attempt(() => classNamedBy(origin, lastOperand(head))) : undefined;
    if (type) yield* namesInClass(origin, type);
    else yield* visibleNames(origin, splitName(head.slice(startOf(head, /[\p{L}\w:]/u))));
  } else if (operator) {
    const value = evaluate(lastOperand(head), origin, { sideEffects: false });
    yield* partsOf((operator === '->' && contentOf(value)) || value);
  } else {
    yield* visibleNames(origin, []);
    if (isRust) yield* rustNamesInScope(origin);
    if (written.length > 1) yield* linkedNames(origin, written);
  }
}

/** The class that the text before a `::` names, such as `Slot<int>`, or the base class in `book.Item`. */
function classNamedBy(origin: Origin, text: string): StructType | undefined {
  const type = (typeNamed(origin, text) ?? evaluate(text, origin, { sideEffects: false }).type).resolved;
  return type.kind === 'struct' ? type : undefined;
}

/** Its members, inherited ones too, and then its types and enumerators. */
function namesInClass(origin: Origin, type: StructType): Suggestion[] {
  const nested = [...visibleNames(origin, splitName(type.name))].filter(({ kind }) => kind !== 'function');
  return [...membersOf(type), ...nested];
}

function* partsOf(object: Value): Generator<Suggestion> {
  for (const layer of layersOf(object)) {
    const type = completeObject(activeVariant(layer.value)).type.resolved;
    yield* Object.keys(layer.view?.members ?? {}).map((label) => ({ label, kind: 'field' as const }));
    yield* Object.keys(knownMethods(layer, object)).map((label) => ({ label, kind: 'method' as const }));
    if (type.kind === 'struct' && !layer.view) yield* membersOf(type);
  }
}

/** The global names that any file of the program defines, from the linker's symbols. */
function linkedNames(origin: Origin, written: string): Suggestion[] {
  const tables = origin.program.ownObjfiles.flatMap((objfile) => objfile.elfSymbolTables());
  return tables
    .flatMap((table) => table.containing(written))
    .filter(({ name, isGlobal }) => isGlobal && !/^_[ZR]/.test(name))
    .map(({ name, kind }) => ({ label: name, kind: kind.endsWith('function') ? 'function' : 'variable' }));
}

function startOf(text: string, character: RegExp): number {
  let start = text.length;
  while (start > 0 && character.test(text[start - 1])) start--;
  return start;
}

/** The last operand in `text`: a name with the postfix operators that follow it. */
function lastOperand(text: string): string {
  let start = text.length;
  for (let depth = 0; start > 0; start--) {
    const character = text[start - 1];
    depth += Number(')]'.includes(character)) - Number('(['.includes(character));
    const isArrow = text.startsWith('->', start - 1) || text.endsWith('->', start);
    const list = depth === 0 && !isArrow && character === '>' ? startOfArguments(text, start) : undefined;
    if (list !== undefined) start = list + 1;
    else if (depth < 0 || (depth === 0 && !isArrow && !/[\p{L}\w$.:#([]/u.test(character))) break;
  }
  return text.slice(start);
}

/**
 * The offset of the `<` that matches the `>` before `end`. Undefined unless they enclose template arguments, which a
 * `(`, a `::` or the end of the text must follow.
 */
function startOfArguments(text: string, end: number): number | undefined {
  if (!/^(\(|::|$)/.test(text.slice(end))) return undefined;
  for (let at = end - 1, depth = 0; at > 0 && /[\p{L}\w\s:,*&<>()[\]-]/u.test(text[at]); at--) {
    depth += Number(text[at] === '>') - Number(text[at] === '<');
    if (depth === 0) return /\w/.test(text[at - 1]) ? at : undefined;
  }
  return undefined;
}
