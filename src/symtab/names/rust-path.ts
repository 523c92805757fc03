// The path of a Rust function as people write it. The debug information has `{impl#0}` for the type and the trait, so
// those come from the linker's name, in either of rustc's two manglings.
import { At, Tag } from '../../dwarf/constants';
import type { Die } from '../../dwarf/info';
import { demangle } from './demangle';
import { declarationOf, scopesOf, splitName, squeeze, statedLinkageName, withoutArguments } from './names';
import { withShortLists } from './short-name';

/** `<self as trait>::parts`, or only `parts`. */
export interface RustPath {
  readonly implemented?: { readonly self: string; readonly trait: string };
  readonly parts: readonly string[];
}

const IMPL_BLOCK = /^\{impl#\d+\}$/;
const SHIM = /::\{shim[^}]*\}|\{\{(vtable|reify)\.shim\}\}/g;
const LONGEST_LIST = 24;

export function isRustSymbol(linkageName: string): boolean {
  return /^_R|^_ZN.*17h[\da-f]{16}E/.test(linkageName);
}

/** `f::<T>` is `f<T>`. */
export function withoutTurbofish(text: string): string {
  return text.replace(/(?<=[\w}])::<(?!impl |lambda|unnamed)/g, '<');
}

/** Parses a path as a user writes it, or as the demangler gives it. */
export function parseRustPath(text: string): RustPath {
  const all = splitName(withoutTurbofish(text.replace(SHIM, '').replaceAll(' .> ', ' -> ')));
  const at = all.findLastIndex((part) => part.startsWith('<'));
  if (at < 0) return { parts: all };
  const parts = all.slice(at + 1);
  const header = all[at].slice(1, -1);
  const isBlock = header.startsWith('impl ');
  const sides = isBlock ? splitOutside(header.slice('impl '.length), ' for ').reverse() : splitOutside(header, ' as ');
  const [self] = sides;
  if (sides.length > 1) return { implemented: { self, trait: sides[1] }, parts };
  return { parts: [...(/^\w+(::|<|$)/.test(self) ? splitName(self) : [`<${self}>`]), ...parts] };
}

export function rustPathOf(die: Die): RustPath {
  const scopes = scopesOf(die);
  const all = [...scopes.map(({ name }) => name), declarationOf(die).name ?? die.name ?? ''];
  const isInType = scopes.length > 0 && scopes.at(-1)!.die.tag !== Tag.namespace;
  const block = all.findLastIndex((part) => IMPL_BLOCK.test(part));
  // A method's list of arguments repeats those of its type.
  if (block >= 0 || isInType) all.push(withoutArguments(all.pop()!));
  if (block < 0) return { parts: all };
  const own = all.slice(block + 1);
  const { implemented, parts } = parseRustPath(demangle(statedLinkageName(die) ?? ''));
  if (implemented) return { implemented, parts: own };
  const type = parts.length > own.length ? parts.slice(0, -own.length) : all.slice(0, block);
  return { parts: [...type.filter((part) => !IMPL_BLOCK.test(part)), ...own] };
}

/** A trait's own method, such as `Shape::twice<Square>`, is also `<Square as Shape>::twice`. */
export function providedPathOf(die: Die, { implemented, parts }: RustPath): RustPath | undefined {
  const isSelf = (child: Die): boolean => child.tag === Tag.template_type_parameter && child.name === 'Self';
  const own = die.lineage().flatMap((entry) => entry.children());
  if (implemented || !own.some((child) => isSelf(child) && child.has(At.type))) return undefined;
  const name = parts[parts.length - 1];
  return {
    implemented: { self: argumentsOf(name).at(0) ?? '', trait: parts.slice(0, -1).join('::') },
    parts: [withoutArguments(name)],
  };
}

/** The body of an `async fn` has the function's name. */
export function formatRustPath({ implemented, parts }: RustPath): string {
  const named = parts.filter((part, index) => index === 0 || !part.startsWith('{async_fn#')).map(shortPart);
  const owner = implemented ? [`<${shortType(implemented.self)} as ${shortType(implemented.trait)}>`] : [];
  return [...owner, ...named].join('::');
}

/** Whether `written` is the whole of a path or its end. A trait's method is found by its type, its trait or both. */
export function fitsRustPath(actual: RustPath, written: RustPath, fullName: string): boolean {
  const fitsPart = (part: string, wanted: string): boolean => isSamePart(part, wanted, fullName);
  const endsWith = (parts: readonly string[], ending: readonly string[]): boolean =>
    ending.length <= parts.length && ending.every((wanted, at) => fitsPart(parts.at(at - ending.length)!, wanted));
  const fitsType = (type: string, wanted: string): boolean =>
    squeeze(shortType(type)) === squeeze(wanted) || endsWith(splitName(type), splitName(wanted));
  const { implemented } = actual;
  // A path leaves out the body of an `async fn` when it names something inside that body.
  const isNamed = (part: string, at: number): boolean =>
    !part.startsWith('{async_fn#') || at === actual.parts.length - 1;
  const parts = actual.parts.filter(isNamed);
  if (written.implemented) {
    if (!implemented || parts.length !== written.parts.length || !endsWith(parts, written.parts)) return false;
    return (
      fitsType(implemented.self, written.implemented.self) && fitsType(implemented.trait, written.implemented.trait)
    );
  }
  const owners = implemented ? [implemented.self, implemented.trait].map(splitName) : [[]];
  return owners.some((owner) => endsWith([...owner, ...parts], written.parts));
}

/**
 * Whether one part of a path matches. The user may leave out its arguments. The older mangling has `Wrap<T>` for every
 * instance, so the instance's arguments are taken from `fullName`.
 */
function isSamePart(actual: string, written: string, fullName: string): boolean {
  const plain = (text: string): string => squeeze(withoutPaths(text));
  if (plain(actual) === plain(written)) return true;
  if (stemOf(actual) !== stemOf(written) || !stemOf(actual)) return false;
  const [have, want] = [actual, written].map((part) => argumentsOf(part).map(plain));
  const ofInstance = argumentsOf(fullName).map(plain);
  return want.every((wanted, at) => {
    const isGeneric = /^[A-Z]\d?$/.test(have.at(at) ?? 'T');
    return ['…', '_', have.at(at)].includes(wanted) || (isGeneric && ofInstance.includes(wanted));
  });
}

function stemOf(part: string): string {
  return part.replace(/<.*/s, '');
}

function argumentsOf(part: string): string[] {
  const start = part.indexOf('<');
  return start < 0 ? [] : splitOutside(part.slice(start + 1, -1), ',').map((argument) => argument.trim());
}

/** Shortens one part of a path. Its arguments are kept only if they are short and name no closure. */
function shortPart(part: string): string {
  if (part.startsWith('<')) return `<${shortType(part.slice(1, -1))}>`;
  const stem = stemOf(part);
  const list = withoutPaths(part.slice(stem.length));
  return stem.startsWith('{') || list.includes('{') || list.length > LONGEST_LIST ? stem : stem + list;
}

function shortType(type: string): string {
  return withShortLists(withoutPaths(type), LONGEST_LIST);
}

function withoutPaths(type: string): string {
  return type.replace(/\b(\w+::)+(?=\w)/g, '');
}

/** Splits at each `separator` that is outside brackets. */
function splitOutside(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let start = 0;
  for (let at = 0, depth = 0; at < text.length; at++) {
    if ('<({['.includes(text[at])) depth++;
    else if ('>)}]'.includes(text[at]) && text[at - 1] !== '-') depth--;
    else if (depth === 0 && text.startsWith(separator, at)) {
      pieces.push(text.slice(start, at));
      start = at + separator.length;
    }
  }
  return [...pieces, text.slice(start)];
}
